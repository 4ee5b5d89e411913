"""HiGHS's C API, on the handle of a pyoptinterface model.

pyoptinterface adds rows one at a time, so arrays go straight to the handle. Its own counters then
stay at zero, and its `optimize()`, which sizes buffers from them, must never be called.
"""

from __future__ import annotations

import atexit
import ctypes
import math
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import highspy
import numpy as np

from dieter_dsl.compiler.program import Floats, Ints, Program
from dieter_dsl.errors import Fault, SolverError
from dieter_dsl.solvers.solution import UNDECIDED

OLDEST_VERSION = (1, 15)
"""Older ones have another log, and tell a callback other things."""

# highspy names HiGHS's numbers, which stay the same from version to version.
_Status, _Event = highspy.HighsModelStatus, highspy.cb.HighsCallbackType
FAILED = int(highspy.HighsStatus.kError)
ANY_SIMPLEX = int(highspy.simplex_constants.SimplexStrategy.kSimplexStrategyChoose)
LOG = int(_Event.kCallbackLogging)
IPM_INTERRUPT = int(_Event.kCallbackIpmInterrupt)
MIP_INTERRUPT = int(_Event.kCallbackMipInterrupt)
MIP_IMPROVED = int(_Event.kCallbackMipImprovingSolution)
_INTERRUPTS = (int(_Event.kCallbackSimplexInterrupt), IPM_INTERRUPT, MIP_INTERRUPT)
_EVENTS = (LOG, MIP_IMPROVED, *_INTERRUPTS)
_ROWWISE = int(highspy.MatrixFormat.kRowwise)
_STATUSES = {
    int(_Status.kOptimal): "optimal",
    int(_Status.kInfeasible): "infeasible",
    int(_Status.kUnboundedOrInfeasible): UNDECIDED,
    int(_Status.kUnbounded): "unbounded",
    int(_Status.kObjectiveBound): "interrupted",
    int(_Status.kObjectiveTarget): "interrupted",
    int(_Status.kInterrupt): "interrupted",
    int(_Status.kTimeLimit): "time_limit",
    int(_Status.kIterationLimit): "iteration_limit",
    int(_Status.kSolutionLimit): "iteration_limit",
}


class Report(ctypes.Structure):
    """The first fields of what HiGHS tells a callback."""

    _fields_ = (
        ("data", ctypes.c_void_p),
        ("log_type", ctypes.c_int),
        ("seconds", ctypes.c_double),
        ("simplex_iterations", ctypes.c_int32),
        ("ipm_iterations", ctypes.c_int32),
        ("pdlp_iterations", ctypes.c_int32),
        ("objective", ctypes.c_double),
        ("nodes", ctypes.c_int64),
        ("lp_iterations", ctypes.c_int64),
        ("best", ctypes.c_double),
        ("bound", ctypes.c_double),
        ("gap", ctypes.c_double),
        ("values", ctypes.POINTER(ctypes.c_double)),
        ("value_count", ctypes.c_int32),
    )


_Callback = ctypes.CFUNCTYPE(
    None,
    ctypes.c_int,
    ctypes.c_char_p,
    ctypes.POINTER(Report),
    ctypes.POINTER(ctypes.c_int),  # the first field of the reply is "stop"
    ctypes.c_void_p,
)
_running: set[Instance] = set()


@cache
def library() -> ctypes.CDLL:
    """The HiGHS library that pyoptinterface loaded."""
    with suppress(ImportError, OSError, AttributeError):
        import highspy_extras

        # HiGHS looks for this library among those already loaded, and has no HiPO without it.
        highspy_extras.library.handle  # noqa: B018
    from pyoptinterface._src.highs import detected_libraries
    from pyoptinterface.highs import is_library_loaded

    path = detected_libraries()[0]
    fix = "run `pip install --upgrade --force-reinstall highsbox`."
    if os.environ.get("HiGHS_HOME"):  # noqa: SIM112
        fix = "unset HiGHS_HOME, to use the HiGHS that came with this package."
    try:
        highs = ctypes.CDLL(path)
        found = highs.Highs_versionMajor(), highs.Highs_versionMinor()
    except (OSError, AttributeError) as error:
        raise SolverError(Fault(path, f"HiGHS cannot be loaded: {error}.", fix)) from None
    if found < OLDEST_VERSION:
        what = "this is HiGHS {}.{}, and {}.{} or later is needed.".format(*found, *OLDEST_VERSION)
        raise SolverError(Fault(path, what, fix))
    if highs.Highs_getSizeofHighsInt(None) != ctypes.sizeof(ctypes.c_int32):
        raise SolverError(Fault(path, "this HiGHS is built with 64-bit indices.", fix))
    if not is_library_loaded():
        raise SolverError(Fault(path, "pyoptinterface cannot load this HiGHS.", fix))
    highs.Highs_version.restype = ctypes.c_char_p
    return highs


def version() -> str:
    return str(library().Highs_version().decode())


@cache
def has_hipo() -> bool:
    """It needs highspy-extras, of HiGHS's own version."""
    return Instance().call("setStringOptionValue", "solver", "hipo") != FAILED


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
        on_report: Callable[[int, Report], None] | None = None,
    ) -> None:
        def receive(event: int, message: bytes | None, report: Any, reply: Any, _: int) -> None:
            if event == LOG:
                on_log((message or b"").decode(errors="replace"))
            elif on_report:
                on_report(event, report[0])
            if event in _INTERRUPTS:
                reply[0] = should_stop()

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
            int(highspy.ObjSense.kMaximize if program.maximize else highspy.ObjSense.kMinimize),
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

    @property
    def is_running(self) -> bool:
        return self in _running

    def status(self) -> str:
        return _STATUSES.get(self.call("getModelStatus"), "error")

    def has_solution(self) -> bool:
        """Whether it holds values that meet every row, bound and whole number."""
        status = np.zeros(1, np.int32)
        self.call("getIntInfoValue", "primal_solution_status", status)
        return int(status[0]) == int(highspy.SolutionStatus.kSolutionStatusFeasible)

    def bound(self) -> float | None:
        """What branch and bound has shown that no solution can beat."""
        bound = np.full(1, np.inf)
        self.call("getDoubleInfoValue", "mip_dual_bound", bound)
        return float(bound[0]) if math.isfinite(bound[0]) else None

    def dual_ray(self) -> Floats | None:
        """The simplex method's evidence that the program is infeasible, if it left any."""
        exists, ray = np.zeros(1, np.int32), np.zeros(self.call("getNumRow"))
        self.call("getDualRay", exists, None)  # asked for the numbers at once, it would solve again
        return ray if exists[0] and self.call("getDualRay", exists, ray) != FAILED else None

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
