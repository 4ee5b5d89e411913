"""Finds rows that a model file writes but never declares, which Python would pass over."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path

from dieter_dsl.errors import Fault
from dieter_dsl.language.tree import Location


def lost_rows(files: Iterable[Path]) -> list[Fault]:
    modules = {file: ast.parse(file.read_bytes()) for file in files}

    def is_used(name: str) -> bool:
        nodes = (node for module in modules.values() for node in ast.walk(module))
        read = (node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Load))
        return any(name in (getattr(node, "id", ""), getattr(node, "attr", "")) for node in read)

    faults = []
    for file, node in ((f, n) for f, module in modules.items() for n in _statements(module)):
        if isinstance(node, ast.Expr | ast.Assign) and _is_row(node.value):
            names = [getattr(target, "id", "_") for target in getattr(node, "targets", ())]
            if any(name.startswith("_") or is_used(name) for name in names):
                continue
            what = "this comparison is thrown away, so it constrains nothing."
            fix = "`return` it from a function of its own under @constraint."
        elif isinstance(node, ast.FunctionDef) and _is_bare_row(node) and not is_used(node.name):
            what = f"{node.name} has no decorator, so it is not part of the model."
            fix = f"put @constraint(...) above it; to switch it off, rename it _{node.name}."
        else:
            continue
        faults.append(Location(str(file), node.lineno).fault(what, fix))
    return faults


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
