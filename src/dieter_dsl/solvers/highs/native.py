"""HiGHS's C API, on the handle of a pyoptinterface model.

pyoptinterface adds rows one at a time, so arrays go straight to the handle. Its own counters then
stay at zero, and its `optimize()`, which sizes buffers from them, must never be called.
"""

from __future__ import annotations

import atexit
import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from dieter_dsl.compiler.program import Floats, Ints, Program
from dieter_dsl.errors import SolverError

FAILED = -1
LOG, SIMPLEX_INTERRUPT, IPM_INTERRUPT, MIP_INTERRUPT = _EVENTS = (0, 1, 2, 6)
_ROWWISE = 2


class _Report(ctypes.Structure):
    """The first fields of what HiGHS tells a callback."""

    _fields_ = (
        ("data", ctypes.c_void_p),
        ("log_type", ctypes.c_int),
        ("seconds", ctypes.c_double),
        ("simplex_iterations", ctypes.c_int32),
        ("ipm_iterations", ctypes.c_int32),
    )


_Callback = ctypes.CFUNCTYPE(
    None,
    ctypes.c_int,
    ctypes.c_char_p,
    ctypes.POINTER(_Report),
    ctypes.POINTER(ctypes.c_int),  # the first field of the reply is "stop"
    ctypes.c_void_p,
)
_running: set[Instance] = set()


@cache
def library() -> ctypes.CDLL:
    """The HiGHS library that pyoptinterface loaded, with HiPO."""
    import highspy_extras

    # HiGHS looks for this library among those already loaded, and has no HiPO without it.
    highspy_extras.library.handle  # noqa: B018
    from pyoptinterface._src.highs import detected_libraries
    from pyoptinterface.highs import is_library_loaded

    if not is_library_loaded():
        raise SolverError("HiGHS is not installed: run `pip install highsbox`.")
    path = detected_libraries()[0]
    highs = ctypes.CDLL(path)
    highs.Highs_version.restype = ctypes.c_char_p
    if highs.Highs_getSizeofHighsInt(None) != ctypes.sizeof(ctypes.c_int32):
        raise SolverError(f"{path} is built with 64-bit indices: unset HiGHS_HOME.")
    return highs


def version() -> str:
    return str(library().Highs_version().decode())


class Instance:
    """One HiGHS object. It prints nothing: its log goes to `on_log`."""

    def __init__(self, model: Any = None) -> None:
        self._library = library()
        from pyoptinterface import highs

        self.model = model or highs.Model()
        unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        pointer = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))
        self._handle = ctypes.c_void_p(pointer(self.model.get_raw_model(), b"nb_handle"))
        self.call("setBoolOptionValue", "log_to_console", 0)
        self.has_start = False
        """Whether it holds a basis from which the simplex method can go on."""
        self.listen(lambda line: None, lambda: False)

    def call(self, function: str, *arguments: object) -> int:
        """`Highs_<function>` on this object. Arrays must be contiguous and of the C type."""
        return int(getattr(self._library, f"Highs_{function}")(self._handle, *map(_c, arguments)))

    def listen(
        self,
        on_log: Callable[[str], None],
        should_stop: Callable[[], bool],
        on_ipm_iteration: Callable[[int], None] | None = None,
    ) -> None:
        def receive(event: int, message: bytes | None, report: Any, reply: Any, _: int) -> None:
            if event == LOG:
                on_log((message or b"").decode(errors="replace"))
            else:
                reply[0] = should_stop()
            if event == IPM_INTERRUPT and on_ipm_iteration:
                on_ipm_iteration(report[0].ipm_iterations)

        self._callback = _Callback(receive)
        self.call("setCallback", self._callback, None)
        for event in _EVENTS:
            self.call("startCallback", event)

    def put(self, program: Program) -> None:
        floats = (
            program.cost,
            program.column_lower,
            program.column_upper,
            program.row_lower,
            program.row_upper,
        )
        integer = [program.integer.astype(np.int32)] if program.integer.any() else []
        status = self.call(
            "passMip" if integer else "passLp",
            program.column_count,
            program.row_count,
            program.nonzero_count,
            _ROWWISE,
            -1 if program.maximize else 1,
            float(program.offset),
            *(np.ascontiguousarray(array, np.float64) for array in floats),
            np.ascontiguousarray(program.starts, np.int32),
            np.ascontiguousarray(program.columns, np.int32),
            np.ascontiguousarray(program.coefficients, np.float64),
            *integer,
        )
        if status == FAILED:
            raise SolverError("HiGHS refused the program: a number is outside its options' range.")

    def run(self, function: str = "run", *arguments: object) -> int:
        """A call that may take long, and so may be left behind in its thread."""
        _running.add(self)
        try:
            return self.call(function, *arguments)
        finally:
            _running.discard(self)

    def presolved(self) -> Program | None:
        """The linear program that presolve left, or None if it settled the matter."""
        width, height, count = (self.call(f"getPresolvedNum{x}") for x in ("Col", "Row", "Nz"))
        if not count:
            return None
        sizes, sense, offset = np.zeros((3, 1), np.int32), np.zeros(1, np.int32), np.zeros(1)
        cost, lower, upper = (np.zeros(width) for _ in range(3))
        row_bounds = np.zeros(height), np.zeros(height)
        # HiGHS leaves out the last start.
        matrix = np.full(height + 1, count, np.int32), np.zeros(count, np.int32), np.zeros(count)
        parts = cost, lower, upper, *row_bounds, *matrix
        self.call("getPresolvedLp", _ROWWISE, *sizes, sense, offset, *parts, None)
        integer = np.zeros(width, bool)
        arrays: tuple[Any, ...] = cost, lower, upper, integer, *row_bounds, *matrix
        return Program(bool(sense[0] < 0), float(offset[0]), *arrays)

    def solution(self) -> tuple[Floats, Floats, Floats]:
        """Values, duals and reduced costs."""
        values, reduced_costs = (np.zeros(self.call("getNumCol")) for _ in range(2))
        duals = np.zeros(self.call("getNumRow"))
        self.call("getSolution", values, reduced_costs, None, duals)
        return values, duals, reduced_costs

    def basis(self) -> tuple[Ints, Ints] | None:
        """The status of each column and row, if the last run ended at a vertex."""
        valid = np.zeros(1, np.int32)
        self.call("getIntInfoValue", "basis_validity", valid)
        if not valid[0]:
            return None
        columns = np.zeros(self.call("getNumCol"), np.int32)
        rows = np.zeros(self.call("getNumRow"), np.int32)
        self.call("getBasis", columns, rows)
        return columns, rows


def _c(argument: object) -> object:
    if isinstance(argument, np.ndarray):
        return ctypes.c_void_p(argument.ctypes.data)
    if isinstance(argument, float):
        return ctypes.c_double(argument)
    return argument.encode() if isinstance(argument, str) else argument


@atexit.register
def _stop_listening() -> None:
    """A run that was left behind must not call into an interpreter that is shutting down."""
    for instance in list(_running):
        instance.call("setBoolOptionValue", "output_flag", 0)
        for event in _EVENTS:
            instance.call("stopCallback", event)
