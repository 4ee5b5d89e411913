"""Runs jobs on an existing Dask cluster. Jobs and outcomes travel over its connections."""

from __future__ import annotations

import pickle
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from dieter_dsl.errors import DieterError, Fault
from dieter_dsl.studies.jobs import Outcome
from dieter_dsl.studies.workers import Jobs, Outcomes, Worker

SECONDS_TO_CONNECT = 10
SECONDS_BETWEEN_LOOKS = 0.2
_SAME_INSTALL = "install this version of dieter-dsl, and Dask, for the scheduler and every worker."


@contextmanager
def connected(address: str) -> Iterator[Any]:
    place = f"--scheduler {address}"
    try:
        import distributed
    except ImportError:
        fix = "run `pip install distributed`."
        raise DieterError(Fault(place, "Dask is not installed.", fix)) from None
    try:
        # A client that is given a malformed address cannot be closed.
        if not all(distributed.comm.get_address_host_port(address)):
            raise ValueError("it needs a host and a port")
        client = distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, NotImplementedError) as error:
        fix = "give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        raise DieterError(Fault(place, f"no scheduler answers ({error}).", fix)) from None
    with client:
        ours = version("dieter-dsl")
        for worker, found in client.run(version, "dieter-dsl", on_error="return").items():
            if found != ours and not isinstance(found, OSError):
                has = f"dieter-dsl {found}" if isinstance(found, str) else "no dieter-dsl"
                what = f"the worker {worker} has {has}, but this is {ours}."
                raise DieterError(Fault(place, what, _SAME_INSTALL))
        yield client


def run_on_cluster(jobs: Jobs, client: Any, say: Callable[[str], None]) -> Outcomes:
    """The outcomes, as they come. Dask gives the runs of a worker that is lost to another."""
    import distributed

    waiting, sent = list(reversed(list(jobs))), dict[Any, int]()
    while waiting or sent:
        try:
            slots = sum(client.nthreads().values())
            if not slots:
                say("waiting for the cluster to have a worker")
            # Only a few are sent ahead, since each holds a whole case.
            while waiting and len(sent) <= slots:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    job = pickle.dumps(jobs[waiting[-1]]())
                    future = client.submit(solve_job, job, pure=False, retries=1)
                sent[future] = waiting.pop()
        except Exception as error:
            lost = Outcome(failure=f"The cluster was lost ({type(error).__name__}: {error}).")
            yield from ((number, lost) for number in (*sent.values(), *reversed(waiting)))
            return
        if not (done := [future for future in sent if future.done()]):
            time.sleep(SECONDS_BETWEEN_LOOKS)
        for future in done:
            yield sent.pop(future), _outcome(future, distributed.CancelledError)


def _outcome(future: Any, cancelled: type[BaseException]) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except (Exception, cancelled) as error:
        return Outcome(failure=f"On the cluster: {type(error).__name__}: {error}")
    return outcome


def solve_job(job: bytes) -> Outcome:
    """Solves in a process of its own, which can crash or be stopped without harm to Dask's."""
    import distributed

    host, done = distributed.get_worker(), threading.Event()
    key, worker = host.get_current_task(), Worker(among=host.state.nthreads)

    def stop_if_unwanted() -> None:
        while not done.wait(SECONDS_BETWEEN_LOOKS):
            if getattr(host.state.tasks.get(key), "state", "cancelled") == "cancelled":
                worker.stop()
                return

    threading.Thread(target=stop_if_unwanted, daemon=True).start()
    try:
        outcome = worker.run(job)
    finally:
        done.set()
        worker.stop()
    if outcome.worker_died:
        raise ChildProcessError(outcome.failure)
    return outcome
