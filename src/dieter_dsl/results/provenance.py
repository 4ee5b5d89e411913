"""What ran, and how far its answer is proven, in plain words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

_NOT_HIGHS = {"dieter-ipm": "dieter-dsl's own interior-point method", "piqp": "PIQP"}
_OF_HIGHS = {
    "presolve": "presolve",
    "simplex": "simplex method",
    "hipo": "interior-point method HiPO",
    "ipx": "interior-point method IPX",
    "crossover": "crossover",
    "pdlp": "first-order method PDLP",
    "branch-and-bound": "branch and bound",
}
_SOLVERS = {
    "highs-rows": "HiGHS",
    "gurobi": "Gurobi",
    "copt": "COPT",
    "mosek": "Mosek",
    "xpress": "Xpress",
}


def what_ran(manifest: Mapping[str, Any]) -> str:
    """Such as "HiGHS's simplex method"."""
    methods = [method for method in manifest["algorithm"].split("+") if method]
    if methods == ["inspection"]:
        return "a look at the limits, with no solver,"
    words = [_NOT_HIGHS[method] for method in methods if method in _NOT_HIGHS]
    if of_highs := [_OF_HIGHS[method] for method in methods if method in _OF_HIGHS]:
        words.append(f"HiGHS's {' and '.join(of_highs)}")
    return " and then ".join(words) or _SOLVERS.get(manifest["solver"], "HiGHS")


def distance_to_optimum(incumbent: Mapping[str, float | None]) -> str:
    """Such as "bound 1,250, gap 1.1 %"."""
    bound, gap = incumbent["bound"], incumbent["gap"]
    if bound is None:
        return "no bound yet"
    return f"bound {bound:,.10g}" if gap is None else f"bound {bound:,.10g}, gap {100 * gap:.3g} %"
