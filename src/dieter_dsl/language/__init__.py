"""The modelling language: model files in, a checked `Model` out. No tables and no solver."""

from dieter_dsl.language.aggregates import Count, Max, Min, Product, Sum, piecewise
from dieter_dsl.language.declarations import Parameter, Variable, drop
from dieter_dsl.language.functions import (
    between,
    cases,
    ceil,
    cyclic,
    dual,
    exp,
    floor,
    given,
    log,
    position,
    size,
    sqrt,
    trunc,
)
from dieter_dsl.language.indexing import add_index
from dieter_dsl.language.loading import load_model
from dieter_dsl.language.model import Model
from dieter_dsl.language.named_formulas import (
    add_to,
    carry,
    expression,
    maximize,
    minimize,
    parameter,
    report,
)
from dieter_dsl.language.originals import original
from dieter_dsl.language.relations import check, constraint, subset
from dieter_dsl.language.sets import Set

__all__ = [
    "Count", "Max", "Min", "Model", "Parameter", "Product", "Set", "Sum", "Variable", "add_index",
    "add_to", "between", "carry", "cases", "ceil", "check", "constraint", "cyclic", "drop", "dual",
    "exp", "expression", "floor", "given", "load_model", "log", "maximize", "minimize", "original",
    "parameter", "piecewise", "position", "report", "size", "sqrt", "subset", "trunc",
]  # fmt: skip
