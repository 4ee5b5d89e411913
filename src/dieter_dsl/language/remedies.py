"""Turns Python's own errors in a model file into faults that say what to write instead."""

from __future__ import annotations

import inspect
import re
import sys
import traceback
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path

from dieter_dsl.errors import DieterError, ModelError, nearest, suggest
from dieter_dsl.language.shipped import declared_by_variant
from dieter_dsl.language.tracing import recording
from dieter_dsl.language.tree import Location

# What to write instead, by Python's own complaint.
_REMEDIES = {
    "unhashable type: 'Symbol'": 'write (i == "a") | (i == "b"), or put the values in a Parameter.',
    "'GivenAnywhere'": "write a function of the indices, as in where=lambda i: ~given(P[i]).",
    "'Loopable'": "a slice only serves in a loop or size(...); test a tuple with Pairs.has(i, j).",
    "'tuple' object has no attribute 'where'": "filter tuples with a @subset.",
    "item assignment": "a model holds no values: give them in the case, or write a @constraint.",
    "maximum recursion depth": "add its terms up with Sum(... for ...), or nest fewer brackets.",
    "'(Symbol|Variable|Parameter|Expression|Constraint|Set)'|Operand": (
        "this is a symbol, not data; write formulas with indices, Sum, cases and .where(condition)."
    ),
}


@contextmanager
def faults_of(path: Path) -> Iterator[None]:
    try:
        yield
    except DieterError:
        raise
    except SyntaxError as error:
        at = Location(error.filename or str(path), error.lineno or 1)
        raise ModelError(at.fault(f"this is not valid Python: {error.msg}.")) from error
    except Exception as error:
        frames = [
            (frame, line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if Path(frame.f_code.co_filename).is_relative_to(path)
        ]
        at = Location(frames[-1][0].f_code.co_filename, frames[-1][1]) if frames else Location()
        names = [*frames[-1][0].f_globals, *frames[-1][0].f_locals] if frames else []
        what = f"{type(error).__name__}: {error}"
        raise ModelError(at.fault(what, _remedy(error, names, path))) from error


def _remedy_in_variant(name: str, base: Container[str], close: str | None) -> str:
    if name in base:
        return "write `from dieter_dsl.base import *` above this line."
    return declared_by_variant(name) or (f"did you mean {close}? If not, " if close else "") + (
        "the model has no such name: declare it above this line, or check that the variant is "
        "meant for this model."
    )


def _remedy(error: Exception, names: list[str], path: Path) -> str:
    if isinstance(error, NameError) and error.name:
        if base := getattr(recording.get(), "base", None):
            return _remedy_in_variant(error.name, base, nearest(error.name, [*names, *base], 0.75))
        close = nearest(error.name, names, cutoff=0.75)
        return (f"did you mean {close}? If not, " if close else "") + (
            "declare or import it above this line."
        )
    if isinstance(error, ModuleNotFoundError) and (path / f"{error.name}.py").exists():
        return f"write `from .{error.name} import ...`, with the dot."
    if isinstance(error, ImportError) and "circular" in str(error):
        return "two files import each other; move what they share into a third."
    called = re.match(r"(\w+)\S*\(\) got an unexpected keyword argument '(\w+)'", str(error))
    if called and (function := getattr(sys.modules["dieter_dsl.language"], called[1], None)):
        arguments = inspect.signature(function).parameters.values()
        return suggest(called[2], [a.name for a in arguments if a.kind is a.KEYWORD_ONLY])
    return next((fix for said, fix in _REMEDIES.items() if re.search(said, str(error))), "")
