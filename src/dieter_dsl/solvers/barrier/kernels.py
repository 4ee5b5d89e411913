"""Loops that numba compiles, and the threads that run them."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from threadpoolctl import threadpool_limits

from dieter_dsl.compiler.program import Floats
from dieter_dsl.processes import cores
from dieter_dsl.solvers.watch import Watch

F = TypeVar("F", bound=Callable[..., object])
T = TypeVar("T")
Index = NDArray[Any]

PARTS = 8
"""Work is split alike for any number of threads, so that sums, and hence results, are the same."""
THREADS_FROM = 100_000
"""The number of nonzeros from which a program is worth threads."""
SHORTEST_SPLIT = 300_000
"""The length from which a loop over vectors is worth the waking of threads."""

unsigned = cast(Callable[[int], int], numba.uint64)
"""Marks an index as not negative, which lets the compiler use vector instructions."""


def kernel(function: F) -> F:
    """Compile `function` at its first call, and keep the machine code on disk for later runs.

    That code is renewed only when the function's own file changes, so a kernel must not use the
    kernels, constants or named tuples of another file.
    """
    # numba names its files after the function, and fails on those of another version of the file.
    source = Path(function.__code__.co_filename).read_bytes()
    function.__qualname__ += f"_{zlib.crc32(source):x}"
    compiled = numba.njit(
        function,
        nogil=True,
        error_model="numpy",
        fastmath={"reassoc", "contract"},
        no_cfunc_wrapper=True,
    )
    with suppress(RuntimeError):  # no folder can be written to
        cast(Any, compiled).enable_caching()
    return cast(F, compiled)


def arrays_of(matrix: sparse.csr_array | sparse.csc_array) -> tuple[Index, Index, Floats]:
    """A matrix's starts, indices and entries, in the types that kernels are compiled for."""
    starts, indices = (a.astype(np.int32, copy=False) for a in (matrix.indptr, matrix.indices))
    return starts.view(np.uint32), indices.view(np.uint32), matrix.data


class Threads:
    """Runs the parts of a job side by side. Idle threads sleep, so a busy machine loses nothing."""

    def __init__(self, pool: ThreadPoolExecutor | None, watch: Watch) -> None:
        self._pool, self._watch = pool, watch

    def map(self, job: Callable[..., T], parts: Iterable[Sequence[object]]) -> list[T]:
        """Call `job` with each part's arguments."""

        def run(arguments: Sequence[object]) -> T:
            self._watch.check()
            return job(*arguments)

        parts = list(parts)
        return list((self._pool.map if self._pool and len(parts) > 1 else map)(run, parts))

    def split(self, length: int, job: Callable[[int, int], T]) -> list[T]:
        """Call `job` with the ends of ranges that cover `length` entries."""
        count = min(PARTS, 1 + length // SHORTEST_SPLIT)
        return self.map(job, pairwise(length * k // count for k in range(count + 1)))

    def over(self, loop: Callable[..., T], *arguments: Any) -> list[T]:
        """Run `loop` on slices of the vectors among its arguments, of which the first is one."""

        def job(first: int, last: int) -> T:
            return loop(*(a[first:last] if isinstance(a, np.ndarray) else a for a in arguments))

        return self.split(len(arguments[0]), job)


@contextmanager
def threads_for(nonzeros: int, watch: Watch) -> Iterator[Threads]:
    """As many threads as the solve may use. The BLAS gets none of its own, as those only spin."""
    count = min(PARTS, watch.threads or cores()) if nonzeros >= THREADS_FROM else 1
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(count, "barrier") as pool:
        yield Threads(pool if count > 1 else None, watch)
