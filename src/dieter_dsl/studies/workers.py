"""Runs jobs in processes on this machine."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing

from dieter_dsl.processes import Process, cores
from dieter_dsl.studies.directory import FINAL
from dieter_dsl.studies.jobs import Job, Outcome, run_in_worker

Jobs = Mapping[int, Callable[[], Job]]
"""What makes each job, by the number of its run. A job is made only when it is about to start."""
Outcomes = Generator[tuple[int, Outcome], None, None]

_THREAD_VARIABLES = (
    "POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)  # fmt: skip


class Worker(Process):
    """A process that is one of `among`, and so keeps to its share of the cores."""

    def __init__(self, among: int) -> None:
        self._threads = max(1, cores() // among) if among > 1 else None
        super().__init__(dict.fromkeys(_THREAD_VARIABLES if among > 1 else (), str(self._threads)))

    def run(self, job: bytes) -> Outcome:
        try:
            return self.call(run_in_worker, job, self._threads)
        except ChildProcessError as cause:
            what = f"The worker died ({cause}); it may have run out of memory."
            return Outcome(failure=what, worker_died=True)


def run_locally(jobs: Jobs, count: int) -> Outcomes:
    """The outcomes, as they come. A run whose worker dies gets one more try, on its own."""
    again = {}
    with closing(_side_by_side(jobs, count)) as outcomes:
        for number, outcome in outcomes:
            if outcome.worker_died:
                again[number] = jobs[number]
            else:
                yield number, outcome
    yield from _side_by_side(again, 1)


def _side_by_side(jobs: Jobs, count: int) -> Outcomes:
    count = min(count, len(jobs))
    waiting, idle = list(reversed(list(jobs))), list[Worker]()
    busy: dict[Future[Outcome], tuple[int, Worker]] = {}
    threads = ThreadPoolExecutor(max(count, 1))
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                idle = idle or [Worker(count)]
                number = waiting.pop()
                future = threads.submit(idle[-1].run, pickle.dumps(jobs[number]()))
                busy[future] = number, idle.pop()
            # Once polars is loaded, Ctrl-C does not end a wait that has no timeout.
            for future in wait(busy, 0.2, FIRST_COMPLETED).done:
                number, worker = busy.pop(future)
                # A solve that was cut short may still be running in a thread of its process.
                if (outcome := future.result()).status in FINAL:
                    idle.append(worker)
                else:
                    worker.stop()
                yield number, outcome
    finally:
        for worker in *idle, *(worker for _, worker in busy.values()):
            worker.stop()
        threads.shutdown()
