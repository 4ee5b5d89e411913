"""Write an optimisation model once: solve it, typeset it and vary it.

`from dieter_dsl import *` is for model files, and brings the language alone. To run a model,
start with `solve`:

>>> import dieter_dsl
>>> result = dieter_dsl.solve("transport", model="transport")
>>> round(result.objective, 3)
153.675

The names of this module are the whole public API.
"""

import importlib
from typing import TYPE_CHECKING

from dieter_dsl import display
from dieter_dsl import forking as _forking  # noqa: F401  (it must see every fork)

__version__ = "0.2.0"
__all__ = [
    "Count", "Max", "Min", "Model", "Parameter", "Product", "Set", "Sum", "Variable", "add_index",
    "add_to", "between", "carry", "cases", "ceil", "check", "constraint", "cyclic", "drop", "dual",
    "exp", "expression", "floor", "given", "load_model", "log", "maximize", "minimize", "original",
    "parameter", "piecewise", "position", "report", "size", "sqrt", "subset", "trunc",
]  # fmt: skip

display.typesetter = lambda: importlib.import_module("dieter_dsl.typeset.notebook")

if TYPE_CHECKING:
    from dieter_dsl.errors import DataError as DataError
    from dieter_dsl.errors import DieterError as DieterError
    from dieter_dsl.errors import Fault as Fault
    from dieter_dsl.errors import ModelError as ModelError
    from dieter_dsl.errors import SolverError as SolverError
    from dieter_dsl.language import *
    from dieter_dsl.language.handles import Constraint as Constraint
    from dieter_dsl.language.handles import Expression as Expression
    from dieter_dsl.language.symbols import Symbol as Symbol
    from dieter_dsl.reporting import report_charts as report_charts
    from dieter_dsl.reporting import write_report as write_report
    from dieter_dsl.results import Result as Result
    from dieter_dsl.results import load_result as load_result
    from dieter_dsl.studies.comparison import Comparison as Comparison
    from dieter_dsl.studies.comparison import compare as compare
    from dieter_dsl.studies.export import export as export
    from dieter_dsl.studies.near_optimal import near_optimal as near_optimal
    from dieter_dsl.studies.pathways import pathway as pathway
    from dieter_dsl.studies.study import Study as Study
    from dieter_dsl.studies.study import load_study as load_study
    from dieter_dsl.studies.sweeps import sweep as sweep
    from dieter_dsl.typeset import Diff as Diff
    from dieter_dsl.typeset import diff as diff
    from dieter_dsl.typeset import document as document
    from dieter_dsl.typeset import write_document as write_document
    from dieter_dsl.workflow import Problem as Problem
    from dieter_dsl.workflow import build as build
    from dieter_dsl.workflow import solve as solve
else:
    # Each name is imported on first use, so that checking or typesetting a model never loads a
    # table library or a solver. Type checkers skip this, and so still catch a misspelt name.
    _NAMES_BY_MODULE = {
        "language": " ".join(__all__),
        "language.handles": "Expression Constraint",
        "language.symbols": "Symbol",
        "workflow": "solve build Problem",
        "results": "Result load_result",
        "studies.export": "export",
        "studies.sweeps": "sweep",
        "studies.pathways": "pathway",
        "studies.near_optimal": "near_optimal",
        "studies.study": "Study load_study",
        "studies.comparison": "compare Comparison",
        "reporting": "write_report report_charts",
        "typeset": "document write_document diff Diff",
        "errors": "DieterError ModelError DataError SolverError Fault",
    }
    _MODULE_OF = {n: module for module, names in _NAMES_BY_MODULE.items() for n in names.split()}

    class _StarNames(list):
        """`import *` loops over `__all__`, whereas `help` asks what is in it."""

        def __contains__(self, name: object) -> bool:
            return name in _MODULE_OF

    __all__ = _StarNames(__all__)

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*_MODULE_OF, "__version__"]
