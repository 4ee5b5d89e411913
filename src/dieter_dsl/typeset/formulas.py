"""The one walk from a tree to TeX maths, which every format shares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.subsets import Scope
from dieter_dsl.language.tree import CONDITIONS, Node
from dieter_dsl.typeset.brackets import (
    ATOM,
    POWER,
    PRODUCT,
    SCRIPTED,
    STACKED,
    SUM,
    Tex,
    arithmetic,
    builder,
    cases,
    grouped,
    joined,
    number,
    related,
    unbroken,
)
from dieter_dsl.typeset.escaping import maths_mode
from dieter_dsl.typeset.layout import BEFORE_RELATION, BEFORE_TERM, flat
from dieter_dsl.typeset.meaning import operands
from dieter_dsl.typeset.symbols import has_superscript, index_symbol, polished, split_subscript

_RELATIONS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq", "<": "<", ">": ">"}
_SET_OPERATORS = {"|": r"\cup", "&": r"\cap", "-": r"\setminus", "*": r"\times"}
_FENCES = {
    "abs": (r"\lvert ", r"\rvert "),
    "floor": (r"\lfloor ", r"\rfloor "),
    "ceil": (r"\lceil ", r"\rceil "),
}
_FUNCTIONS = {"log": r"\ln", "exp": r"\exp", "min": r"\min", "max": r"\max"}


@dataclass(frozen=True)
class Writer:
    """Writes trees with a model's symbols, at one place in a formula."""

    symbols: Mapping[str, str]
    scope: Scope

    def inside(self, component: parts.Component) -> Writer:
        condition = getattr(component, "condition", None)
        return replace(self, scope=self.scope.inside(component).assuming(condition))

    def _binding(self, binders: Sequence[tree.Binder], condition: Node | None) -> Writer:
        return replace(self, scope=self.scope.binding(binders).assuming(condition))

    def value(self, node: Node) -> Tex:
        match node:
            case tree.Number(value):
                return number(value)
            case tree.Ref():
                return self.reference(node)
            case tree.Negative(operand):
                inner = self.value(operand).as_factor()
                return replace(inner, text=f"-{inner.text}", binding=PRODUCT)
            case tree.Arithmetic("+", tree.Number(0), right):  # how Python's `sum` starts
                return self.value(right)
            case tree.Arithmetic(operator, left, right):
                return arithmetic(operator, self.value(left), self.value(right))
            case tree.Call("floordiv", (left, right)):
                return self.value(tree.Call("floor", (tree.Arithmetic("/", left, right),)))
            case tree.Call("mod", arguments):
                return joined(r" \bmod ", [self.value(side).at_least(POWER) for side in arguments])
            case tree.Call(function, arguments):
                return self._call(function, [self.value(argument) for argument in arguments])
            case tree.Aggregate(_, tree.Curve() as curve):
                return self._curve(node, curve)
            case tree.Aggregate():
                return self._aggregate(node)
            case tree.Choice():
                return self._cases(node)
            case tree.Part(whole, members):
                inner, at = self.value(whole).at_least(POWER), self._members(members).small
                return Tex(rf"{inner.text}\rvert_{{{at}}}", POWER, inner.height)
            case tree.Size(over):
                return self.set(over).fenced(*_FENCES["abs"])
            case tree.Position(member):
                return self._call("pos", [self.value(member)])
            case tree.Dual(row, None):
                return self._call("dual", [self.value(row)])
            case tree.Dual(row, tree.Ref() as per):
                sides = self.value(row), self.value(per)
                return self._call("dual", [joined(r" \text{ per } ", sides)])
            case tree.Where(body, condition):
                return joined(r" \quad \text{if } ", (self.value(body), self.condition(condition)))
        return self.condition(node) if isinstance(node, CONDITIONS) else self._member(node)

    def reference(self, node: tree.Ref, symbol: str | None = None) -> Tex:
        """`G_{(n,t),h}`: the indices of one set of tuples stand in brackets."""
        c = self.scope.components[node.name]
        special = getattr(c, "tex_on", ())
        here = (
            polished(tex) for name, tex in special if self.scope.places_in(name, node.arguments)
        )
        text = symbol or next(here, self.symbols[node.name])
        if node.arguments:
            base, own = split_subscript(text)
            groups = [self._members(f.members) for f in self.scope.split(c.domain, node.arguments)]
            script = ",".join(filter(None, [own, *(group.small for group in groups)]))
            text = f"{base}_{{{script}}}"
        raised = has_superscript(text)
        return Tex(text, POWER if raised else ATOM, int(raised or len(node.arguments) > 1))

    def _members(self, members: Sequence[Node]) -> Tex:
        return grouped([self.value(member) for member in members])

    def _member(self, node: Node) -> Tex:
        match node:
            case tree.Index(name):
                return Tex(index_symbol(name))
            case tree.Label(text):
                return Tex(maths_mode(text))
            case tree.Shift(operator, base, steps, cyclic):
                sign = {"+": r"\oplus", "-": r"\ominus"}[operator] if cyclic else operator
                start = self.value(base)
                mixed = isinstance(base, tree.Shift) and base.cyclic != cyclic
                sides = (start.fenced() if mixed else start, self.value(steps).as_factor())
                return joined(f" {sign} ", [sides[0].at_least(SUM), sides[1]], SUM)
        assert isinstance(node, tree.End)
        end = "last" if node.last else "first"
        if letter := self._own_letter(node.over):
            return Tex(f"{letter}_{{\\text{{{end}}}}}")
        return self._call(end, [self.set(node.over)])

    def _own_letter(self, over: Node) -> str | None:
        """The index of an ordered base set, if no other such set has the same."""
        ordered = [c for c in self.scope.components.values() if getattr(c, "ordered", False)]
        for c in ordered:
            if over == tree.Named(c.name) and [o.indices for o in ordered].count(c.indices) == 1:
                return index_symbol(c.indices[0]) if c.indices[0].isalpha() else None
        return None

    def _call(self, function: str, arguments: Sequence[Tex]) -> Tex:
        inner = joined(f", {BEFORE_TERM}", arguments)
        if function in _FENCES:
            return inner.fenced(*_FENCES[function])
        if function == "sqrt":
            return Tex(f"\\sqrt{{{flat(inner.text)}}}", POWER, max(inner.height, SCRIPTED))
        name = _FUNCTIONS.get(function, f"\\mathrm{{{function}}}")
        return Tex(name + inner.fenced().text, POWER, inner.height)

    def _cases(self, node: Node) -> Tex:
        rows, writer = [], self
        while isinstance(node, tree.Choice):
            value = writer._binding((), node.condition).value(node.then)
            rows.append((value, self.condition(node.condition)))
            node = node.otherwise
        return cases(rows, self.value(node))

    def _curve(self, node: tree.Aggregate, curve: tree.Curve) -> Tex:
        inner = self._binding(node.binders, node.condition)
        drawn = [*map(inner._drawn, node.binders), *inner.conditions(node.condition)]
        points = builder(inner._members([curve.x, curve.y]), drawn)
        return self._call("pwl", [self.value(curve.argument), points])

    def _aggregate(self, node: tree.Aggregate) -> Tex:
        inner = self._binding(node.binders, node.condition)
        if not node.binders:
            assert node.condition
            otherwise = tree.Number(1 if node.function == "product" else 0)
            return self._cases(tree.Choice(node.condition, node.body, otherwise))
        if node.function == "sum" and node.body == tree.Number(1) and node.condition:
            indices = tuple(tree.Index(name) for b in node.binders for name in b.indices)
            return self.value(tree.Size(tree.SetBuilder(indices, node.binders, node.condition)))
        sign, signs = "prod" if node.function == "product" else node.function, []
        for place, binder in enumerate(node.binders, 1):
            lower, upper = inner._limits(binder)
            if node.condition and place == len(node.binders):
                # Without the word, `h ∈ H` would read as one more index to sum over.
                test = r"\text{if } " + inner.condition(node.condition).small
                lower = f"\\substack{{{lower} \\\\ {test}}}"
            signs.append(f"\\{sign}_{{{lower}}}" + (f"^{{{upper}}}" if upper else ""))
        body = inner.value(node.body).as_factor()
        text = r" \; ".join(signs) + " " + body.text
        return Tex(text, PRODUCT, max(body.height, STACKED), open_ended=True)

    def _limits(self, binder: tree.Binder) -> tuple[str, str]:
        indices = self._members([tree.Index(name) for name in binder.indices]).text
        match binder.over:
            case tree.Slice():
                return f"{indices} \\mid {self._drawn(binder).small}", ""
            case tree.Window(over, first, last, False) if self._own_letter(over):
                return f"{indices} = {self.value(first).small}", self.value(last).small
        return self._drawn(binder).small, ""

    def _drawn(self, binder: tree.Binder) -> Tex:
        return self.membership(binder.over, [tree.Index(name) for name in binder.indices])

    def membership(self, over: Node, members: Sequence[Node], sign: str = r"\in") -> Tex:
        if isinstance(over, tree.Slice):
            opened = iter(members)
            return self.membership(over.over, [p or next(opened) for p in over.places], sign)
        return joined(f" {sign} ", (self._members(members), self.set(over)))

    def condition(self, node: Node, holds: bool = True) -> Tex:
        match node:
            case tree.Not(operand):
                return self.condition(operand, not holds)
            case tree.Membership(over, members):
                return self.membership(over, members, r"\in" if holds else r"\notin")
            case tree.Given(parameter):
                words = Tex(f"\\text{{ {'given' if holds else 'not given'}}}")
                return joined("", (self.value(parameter), words))
            case tree.Comparison("==" | "!=" as operator, left, right) if not holds:
                return self.condition(
                    tree.Comparison("!=" if operator == "==" else "==", left, right)
                )
            case _ if not isinstance(node, CONDITIONS):
                return joined(" = ", (self.value(node), Tex(str(int(holds)))))
            case _ if not holds:
                return joined(" ", (Tex(r"\lnot"), self.condition(node).fenced()))
            case tree.Comparison(operator, left, right):
                return related(_RELATIONS[operator], self._side(left), self.value(right))
            case tree.Between(lower, middle, upper):
                return related(r"\leq", self._side(lower), self._side(middle), self.value(upper))
        assert isinstance(node, tree.Logic)
        sides = [self._test(side, node.operator) for side in (node.left, node.right)]
        word = r"\land" if node.operator == "&" else r"\lor"
        return joined(f" {BEFORE_RELATION}\\;{word}\\; ", sides)

    def _test(self, node: Node, beside: str) -> Tex:
        """One operand of `&` or `|`."""
        while isinstance(node, tree.Not) and isinstance(node.operand, tree.Not):
            node = node.operand.operand
        mixed = isinstance(node, tree.Logic) and node.operator != beside
        return self.condition(node).fenced() if mixed else unbroken(self.condition(node))

    def _side(self, node: Node) -> Tex:
        return self.value(node).at_least(SUM)

    def conditions(self, node: Node | None) -> list[Tex]:
        """The parts of `a & b`, to stand in a list."""
        tests = operands(node, "&") if node else []
        return [self._test(test, "&") if tests[1:] else self.condition(test) for test in tests]

    def set(self, node: Node) -> Tex:
        match node:
            case tree.Named(name):
                symbol = self.symbols[name]
                return Tex(symbol, ATOM, int(has_superscript(symbol)))
            case tree.SetOperation(operator, left, right):
                sides = [self.set(left), self.set(right)]
                for place, side in enumerate((left, right)):
                    if getattr(side, "operator", None) != operator or (operator == "-" and place):
                        sides[place] = sides[place].at_least(ATOM)
                return joined(f" {BEFORE_TERM}{_SET_OPERATORS[operator]} ", sides, SUM)
            case tree.Window(over, first, last, cyclic):
                ends = f"[{self.value(first).small}, {self.value(last).small}]"
                mark = r"_{\text{cyc}}" if cyclic else ""
                return Tex(self.set(over).at_least(ATOM).text + ends + mark)
            case tree.Slice(over, places):
                usual = getattr(self.scope.components.get(getattr(over, "name", "")), "indices", ())
                names = usual or [f"k{place}" for place in range(1, len(places) + 1)]
                primed = [Tex(index_symbol(name) + "'") for name in names]
                full = [self.value(p) if p else new for p, new in zip(places, primed, strict=True)]
                opened = [new for p, new in zip(places, primed, strict=True) if not p]
                return builder(grouped(opened), [joined(r" \in ", (grouped(full), self.set(over)))])
        assert isinstance(node, tree.SetBuilder)
        inner = self._binding(node.binders, node.condition)
        drawn = [inner._drawn(binder) for binder in node.binders]
        tests = inner.conditions(node.condition)
        only = node.binders[0]
        is_filter = len(drawn) == 1 and node.elements == tuple(map(tree.Index, only.indices))
        if is_filter and tests and not isinstance(only.over, tree.Slice):
            return builder(drawn[0], tests)
        return builder(inner._members(node.elements), drawn + tests)
