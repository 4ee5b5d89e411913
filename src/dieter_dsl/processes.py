"""The one way to run Python in another process.

Each is a fresh interpreter. A fork of one that has polars running can hang, and multiprocessing's
spawn would run the user's script again.
"""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")
_SET_PARENT_DEATH_SIGNAL = 1


def cores() -> int:
    """The number of processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Process:
    """It runs one call at a time, and never outlives the process that made it."""

    def __init__(self, defaults: Mapping[str, str] | None = None) -> None:
        """`defaults` are environment variables, which the user's own override."""
        path = os.pathsep.join(str(entry) for entry in sys.path if entry)
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**(defaults or {}), **os.environ, "PYTHONPATH": path},
            # Ctrl-C goes to the parent alone, which stops its children.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        """Raises ChildProcessError if the process dies, as it does when the function raises."""
        child, request = self._child, pickle.dumps((function, arguments))
        assert child.stdin and child.stdout
        try:
            child.stdin.write(request)
            child.stdin.flush()
            answer: T = pickle.load(child.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.stop()
            code = child.returncode
            raise ChildProcessError(
                f"signal {-code}" if code < 0 else f"exit code {code}"
            ) from None
        return answer

    def stop(self) -> None:
        """May be called from any thread, and more than once."""
        self._child.kill()
        self._child.wait()
        for pipe in filter(None, (self._child.stdin, self._child.stdout)):
            with suppress(OSError):
                pipe.close()


def _serve(parent: int) -> None:
    """Nothing reads the pipe while a call runs: on Windows, that would block loading a library."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a solver prints must not land among the answers
    _end_with(parent)
    while requests.peek(1):
        function, arguments = pickle.load(requests)
        pickle.dump(function(*arguments), answers)
        answers.flush()
        del function, arguments  # an idle process should hold no data


def _end_with(parent: int) -> None:
    if sys.platform == "linux":  # also works while a solver keeps Python from running
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)

    starter = os.getppid()

    def wait() -> None:
        if sys.platform == "win32":
            import _winapi

            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == starter:
                time.sleep(0.5)
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()


if __name__ == "__main__":
    try:
        _serve(int(sys.argv[1]))
    except BaseException:
        traceback.print_exc()
        os._exit(1)  # at once, so that the parent learns this code and no other
    os._exit(0)
