"""Trees and components as plain text, spelled as in a model file."""

from __future__ import annotations

from dieter_dsl.errors import indexed_name
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.tree import Node

_COMPARISON, _SIGN, _ATOM = 1, 6, 8
_BINDING = {"|": 2, "&": 3, "+": 4, "-": 4, "*": 5, "/": 5, "%": 5, "//": 5, "**": 7}


def number_text(value: float) -> str:
    return f"{value + 0.0:.12g}"


def text_of(node: Node) -> str:
    return _render(node)[0]


def _operand(node: Node, needs: int) -> str:
    text, binding = _render(node)
    return text if binding >= needs else f"({text})"


def _list(nodes: tuple[Node | None, ...]) -> str:
    return ", ".join(":" if node is None else text_of(node) for node in nodes)


def _generator(body: Node | str, binders: tuple[tree.Binder, ...], condition: Node | None) -> str:
    text = body if isinstance(body, str) else _operand(body, _ATOM if condition else 0)
    if condition:
        text += f".where({text_of(condition)})"
    return " ".join([text, *map(text_of, binders)])


def _infix(operator: str, left: Node, right: Node) -> tuple[str, int]:
    binding = _BINDING.get(operator, _COMPARISON)
    groups_left = binding != _COMPARISON and operator != "**"
    left_text = _operand(left, binding if groups_left else binding + 1)
    return f"{left_text} {operator} {_operand(right, binding + 1)}", binding


def _render(node: Node) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    match node:
        case tree.Shift(operator, base, steps, cyclic):
            text, binding = _infix(operator, base, steps)
            return (f"cyclic({text})", _ATOM) if cyclic else (text, binding)
        case tree.Arithmetic() | tree.Comparison() | tree.Logic() | tree.SetOperation():
            return _infix(node.operator, node.left, node.right)
        case tree.Call("mod" | "floordiv" as function, (left, right)):
            return _infix("%" if function == "mod" else "//", left, right)
        case tree.Negative(operand):
            return f"-{_operand(operand, _SIGN)}", _SIGN
        case tree.Not(operand):
            return f"~{_operand(operand, _SIGN)}", _SIGN
        case tree.Number(value):
            return number_text(value), _SIGN if value < 0 else _ATOM
    return _atom(node), _ATOM


def _atom(node: Node) -> str:
    match node:
        case tree.Index(name) | tree.Named(name):
            return name
        case tree.Label(text):
            return f'"{text}"'
        case tree.Ref(name, arguments):
            return indexed_name(name, map(text_of, arguments))
        case tree.Binder(indices, over):
            return f"for {', '.join(indices)} in {text_of(over)}"
        case tree.Slice(over, places):
            return f"{_operand(over, _ATOM)}[{_list(places)}]"
        case tree.Window(over, first, last, cyclic):
            wrapping = ", cyclic=True" if cyclic else ""
            return f"{_operand(over, _ATOM)}.between({_list((first, last))}{wrapping})"
        case tree.End(over, is_last):
            return f"{_operand(over, _ATOM)}.{'last' if is_last else 'first'}"
        case tree.Part(whole, members):
            return f"{_operand(whole, _ATOM)}.part({_list(members)})"
        case tree.Membership(over, members):
            return f"{_operand(over, _ATOM)}.has({_list(members)})"
        case tree.SetBuilder(elements, binders, condition):
            element = elements[0] if len(elements) == 1 else f"({_list(elements)})"
            return f"Set({_generator(element, binders, condition)})"
        case tree.Aggregate("sum", body, (), tree.Node() as condition):
            return _generator(body, (), condition)
        case tree.Aggregate(_, tree.Curve(argument, x, y), binders, condition):
            point = f"({_list((x, tree.Where(y, condition) if condition else y))})"
            return f"piecewise({text_of(argument)}, ({_generator(point, binders, None)}))"
        case tree.Aggregate("sum", tree.Number(1), binders, tree.Node() as counted):
            return f"Count({_generator(counted, binders, None)})"
        case tree.Aggregate(function, body, binders, condition):
            return f"{function.capitalize()}({_generator(body, binders, condition)})"
        case tree.Call(function, arguments):
            name = function.capitalize() if function in ("min", "max") else function
            return f"{name}({_list(arguments)})"
        case tree.Choice():
            branches = []
            while isinstance(node, tree.Choice):
                branches.append(f"({_list((node.condition, node.then))})")
                node = node.otherwise
            return f"cases({', '.join(branches)}, otherwise={text_of(node)})"
        case tree.Where(body, condition):
            return _generator(body, (), condition)
        case tree.Dual(row, tree.Ref() as per):
            return f"dual({text_of(row)}, per={text_of(per)})"
    # between, dual, given, position and size
    return f"{type(node).__name__.lower()}({_list(tuple(tree.children(node)))})"


def statement(component: parts.Component) -> str:
    """What a component says, on one line."""
    c = component
    head = indexed_name(c.name, c.indices)
    domain = " × ".join(_operand(factor, _ATOM) for factor in c.domain)
    over = f" over {domain}" if domain else ""
    match c:
        case parts.BaseSetDef():
            source = f"column {c.key} of {c.table}"
            listed = source if c.members is None else f"{{{', '.join(c.members)}}}"
            listed = f"{{1, ..., {c.size.name}}}" if c.size else listed
            return f"{'ordered set' if c.ordered else 'set'} {c.name} = {listed}"
        case parts.RelationDef():
            return f"set {c.name} ⊆ {domain}, the rows of {c.table}"
        case parts.DerivedSetDef():
            return f"set {c.name} = {text_of(c.definition)}"
        case parts.InputDef():
            default = f", default {text_of(c.default)}" if c.default else ""
            return f"parameter {head}{over}{default}"
        case parts.VariableDef():
            bounds = [(">=", c.lower), ("<=", c.upper)]
            limits = "".join(f", {sign} {text_of(bound)}" for sign, bound in bounds if bound)
            return f"{'integer variable' if c.integer else 'variable'} {head}{over}{limits}"
        case parts.ObjectiveDef():
            return f"{'maximize' if c.maximize else 'minimize'} {head} = {text_of(c.body)}"
        case parts.CarryDef():
            terms = f"into {text_of(c.into)} for {text_of(c.lifetime)} years"
            terms += f", at {text_of(c.cost)} a year" if c.cost else ""
            terms += f", tolerance {number_text(c.tolerance)}" if c.tolerance else ""
            return f"carry {head}{over} = {text_of(c.body)} {terms}"
        case parts.Formula():
            return f"{c.noun} {head}{over} = {text_of(c.body)}"
    assert isinstance(c, parts.ConstraintDef | parts.CheckDef)
    condition = f" where {text_of(c.condition)}" if c.condition else ""
    return f"{c.noun} {head}{over}{condition}: {text_of(c.body)}"


def describe(component: parts.Component) -> str:
    """The statement, with its unit and description."""
    unit = getattr(component, "unit", None)
    lines = [statement(component) + (f"  [{unit}]" if unit else "")]
    return "\n".join(lines + [f"    {line}" for line in component.doc.splitlines() if line])
