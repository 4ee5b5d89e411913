"""What each of pyoptinterface's solvers calls things, where its common names are wrong or lack."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

_XPRESS_TIME_LIMIT = 1  # XPRS_STOP_TIMELIMIT
_MOSEK_FIRST_ERROR = 1000
_MOSEK_LICENCE_ERRORS = range(1000, 1029)


@dataclass(frozen=True)
class Dialect:
    gap_option: str
    without_presolve: Mapping[str, object]
    bound: Callable[[Any], float | None] = lambda model: None
    """Reads what branch and bound has shown that no solution can beat."""
    setup: str = ""
    """How to make its library be found."""
    timed_out: Callable[[Any], bool] = lambda model: False
    """Whether a limit that pyoptinterface does not name was the time limit."""
    failure: Callable[[Any], str] = lambda model: ""
    """An error that the run did not raise."""


def _mosek_failure(model: Any) -> str:
    code = model.last_solve_return_code
    if code is None or code < _MOSEK_FIRST_ERROR:
        return ""
    about = ", which is about its licence" if code in _MOSEK_LICENCE_ERRORS else ""
    return f"response code {code}{about}."


DIALECTS = {
    "highs-rows": Dialect("mip_rel_gap", {"presolve": "off"}),
    "gurobi": Dialect(
        "MIPGap",
        {"Presolve": 0},
        lambda model: model.get_model_raw_attribute_double("ObjBound"),
        "install Gurobi and set GUROBI_HOME, or run `pip install gurobipy`",
    ),
    "copt": Dialect(
        "RelGap",
        {"Presolve": 0},
        lambda model: model.get_raw_attribute_double("BestBnd"),
        "install COPT itself (pip's coptpy is not enough) and set COPT_HOME to its folder",
    ),
    "mosek": Dialect(
        "MSK_DPAR_MIO_TOL_REL_GAP",
        {"MSK_IPAR_PRESOLVE_USE": 0},
        lambda model: model.get_raw_information_double("MSK_DINF_MIO_OBJ_BOUND"),
        "run `pip install mosek`",
        failure=_mosek_failure,
    ),
    "xpress": Dialect(
        "MIPRELSTOP",
        {"PRESOLVE": 0},
        lambda model: model.get_raw_attribute_dbl("BESTBOUND"),
        "install Xpress itself (pip's xpress is not enough) and set XPRESSDIR to its folder",
        timed_out=lambda model: model.get_raw_attribute("STOPSTATUS") == _XPRESS_TIME_LIMIT,
    ),
}
