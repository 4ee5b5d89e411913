"""Finds rows that a model file writes but never declares, which Python would pass over."""

from __future__ import annotations

import ast
import inspect
import tokenize
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from dieter_dsl.errors import ModelError
from dieter_dsl.language.sets import Loopable
from dieter_dsl.language.symbols import Operand
from dieter_dsl.language.tree import Location


def refuse_lost_rows(
    sources: Iterable[Path | FunctionType], *namespaces: Mapping[str, Any]
) -> None:
    """The sources are files, or a variant's function. They ran in these namespaces."""
    modules = dict(filter(None, map(_parsed, sources)))
    nodes = [node for module in modules.values() for node in ast.walk(module)]
    used = _names_read(nodes)
    symbolic = {name for names in namespaces for name, v in names.items() if _is_symbolic(v)}
    for module in modules.values():
        if isinstance(module, ast.FunctionDef):
            symbolic |= {argument.arg for argument in module.args.args}
    faults = []
    for file, node in ((f, n) for f, module in modules.items() for n in _statements(module)):
        if isinstance(node, ast.Expr | ast.Assign) and _is_row(node.value):
            names = [getattr(target, "id", "_") for target in getattr(node, "targets", ())]
            if any(name.startswith("_") or name in used for name in names):
                continue
            what = "this comparison is thrown away, so it constrains nothing."
            fix = "`return` it from a function of its own under @constraint."
        elif isinstance(node, ast.FunctionDef) and _is_bare_row(node) and node.name not in used:
            what = f"{node.name} has no decorator, so it is not part of the model."
            fix = f"put @constraint(...) above it; to switch it off, rename it _{node.name}."
        else:
            continue
        if isinstance(node, ast.Expr) or _names_read(ast.walk(node)) & _spread(symbolic, nodes):
            faults.append(Location(file, node.lineno).fault(what, fix))
    if faults:
        raise ModelError(*faults)


def _parsed(source: Path | FunctionType) -> tuple[str, ast.AST] | None:
    if isinstance(source, Path):
        return str(source), ast.parse(source.read_bytes())
    try:
        lines, first = inspect.getsourcelines(source)
        indented = lines[0][0].isspace()
        parsed = ast.parse("".join(["if True:\n", *lines] if indented else lines))
    except (OSError, SyntaxError, tokenize.TokenError):
        # Typed at a prompt, a lambda in the middle of a line, or its file has changed since.
        return None
    ast.increment_lineno(parsed, first - (2 if indented else 1))
    function = next((n for n in ast.walk(parsed) if isinstance(n, ast.FunctionDef)), None)
    return (source.__code__.co_filename, function) if function else None


def _is_symbolic(value: Any) -> bool:
    if isinstance(value, ModuleType):
        return value.__name__.startswith(("_dieter_dsl_model", "dieter_dsl.base"))
    held = value.values() if isinstance(value, dict) else value
    items = held if isinstance(value, list | tuple | dict) else [value]
    return any(isinstance(item, Operand | Loopable) for item in items)


def _names_read(nodes: Iterable[ast.AST]) -> set[str]:
    read = (node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Load))
    return {getattr(node, "id", None) or getattr(node, "attr", "") for node in read}


def _spread(symbolic: set[str], nodes: Iterable[ast.AST]) -> set[str]:
    """With the local names and the helpers that are made from symbols. Others are plain Python."""
    made = []
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.Assign | ast.For):
            inside = list(ast.walk(node))
            stored = (n for n in inside if isinstance(getattr(n, "ctx", None), ast.Store))
            names = {getattr(n, "id", "") for n in stored}
            is_function = isinstance(node, ast.FunctionDef)
            made.append(
                ({getattr(node, "name", "")} if is_function else names, _names_read(inside))
            )
    found = set(symbolic)
    while new := {name for names, read in made if read & found for name in names} - found - {""}:
        found |= new
    return found


def _statements(block: ast.AST) -> Iterator[ast.stmt]:
    for statement in (*getattr(block, "body", ()), *getattr(block, "orelse", ())):
        yield statement
        yield from _statements(statement)


def _is_bare_row(function: ast.FunctionDef) -> bool:
    last = function.body[-1]
    compares = isinstance(last, ast.Return) and _is_row(last.value)
    return compares and not function.decorator_list and not function.name.startswith("_")


def _is_row(value: ast.expr | None) -> bool:
    match value:
        case ast.Call(ast.Attribute(row, "where")) | ast.List([row, *_]) | ast.Tuple([row, *_]):
            return _is_row(row)
        case ast.Compare() | ast.Call(ast.Name("between")):
            return True
    return False
