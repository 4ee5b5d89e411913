"""Random sparse models give the same rows by broadcasting, by joins alone, and naively."""

import itertools
import math
import random
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from helpers import costs_of, model_of, rows_of

from dieter_dsl import DataError, packing
from dieter_dsl.compiler import tuples
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.compiler.solved import SolvedEvaluator
from dieter_dsl.data import load_case

naive = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("naive.py"))))

DECLARATIONS = """
I = Set()
J = Set()
T = Set(ordered=True)
IJ = Set(I, J)
II = Set(I, I, key=("From", "To"))
JT = Set(J, T)
p = Parameter(I, table="p")
lag = Parameter(I, table="lag")
q = Parameter(IJ, table="q", default=2)
cap = Parameter(IJ, table="cap")
s = Parameter(J, T)
x = Variable(IJ, T)
y = Variable(I)
z = Variable(T, J)
"""
DERIVED = """
@subset(IJ)
def Big(i, j):
    return q[i, j] >= 2
@subset(T)
def Later(t):
    return t != T.first
Small = IJ - Big
Mixed = (Big & IJ) | Small
Used = Set(j for i, j in IJ)
@expression(J, T)
def flow(j, t):
    return Sum(q[i, j] * x[i, j, t] for i in IJ[:, j]) + s[j, t]
@parameter(J, T)
def grown(j, t):
    return s[j, t] + Sum(grown[k, t - 1].where(t != T.first) for k in J) % 5
@expression(J, T)
def stock(j, t):
    return z[t, j] + 1 + s[j, t] * stock[j, t + 1].where(t != T.last)
"""
SETS = {
    "I": "I", "J": "J", "T": "T", "Later": "T", "Used": "J",
    "IJ": "IJ", "Big": "IJ", "Small": "IJ", "Mixed": "IJ", "II": "II", "JT": "JT",
}  # fmt: skip


class Writer:
    """Random formulas, as text. A scope lists (index, its base set)."""

    def __init__(self, seed):
        self.random, self.serial = random.Random(seed), itertools.count()

    def fresh(self, bases):
        return [(f"{base.lower()}{next(self.serial)}", base) for base in bases]

    def choose(self, scope, templates):
        """A template whose {I}, {J} and {T} the scope can fill."""
        pools = {base: [name for name, b in scope if b == base] for base in "IJT"}
        usable = [t for t in templates if all(pools[b] for b in "IJT" if f"{{{b}" in t)]
        picks = {b + n: self.random.choice(pools[b] or [""]) for b in "IJT" for n in ("", "2")}
        return self.random.choice(usable).format(**picks)

    def loop(self, scope):
        over = self.choose(
            scope,
            [
                *(f"{name};{bases}" for name, bases in SETS.items()),
                *2
                * ["IJ[{I}, :];J", "Big[:, {J}];I", "II[{I}, :];I", "JT[:, {T}];J", "JT[{J}, :];T"],
                "T.between({T} - 1, {T} + 1);T",
                "Later.between({T} - lag[{I}], {T}, cyclic=True);T",
            ],
        )
        text, bases = over.split(";")
        indices = self.fresh(bases)
        return f"for {', '.join(name for name, _ in indices)} in {text}", scope + indices

    def condition(self, scope, depth=1):
        if depth and self.random.random() < 0.4:
            left, right = self.condition(scope, 0), self.condition(scope, 0)
            return self.random.choice([f"({left}) & ({right})", f"({left}) | ~({right})"])
        return self.choose(
            scope,
            [
                "size(Big) >= 2", "p[{I}] >= 2", "s[{J}, {T}] <= 2", "IJ.has({I}, {J})",
                "given(cap[{I}, {J}])", "{I} != {I2}", "{T} < {T2}", "Later.has({T} + 1)",
                "JT.has({J}, {T})", "{J} == 'b'", "position({T}) >= 3",
                "given(cap[{I}, {J}]) & (cap[{I}, {J}] >= 2)",
            ],
        )  # fmt: skip

    def number(self, scope, depth=1):
        kind = self.random.randrange(6) if depth else 5
        if kind == 0:
            loop, inner = self.loop(scope)
            return f"Sum({self.number(inner, 0)} {loop})"
        if kind == 1:
            then, otherwise = self.number(scope, 0), self.number(scope, 0)
            return f"cases(({self.condition(scope)}, {then}), otherwise={otherwise})"
        if kind == 2:
            return f"Max({self.number(scope, 0)}, {self.number(scope, 0)})"
        return self.choose(
            scope,
            [
                "size(T)", "p[{I}]", "sqrt(p[{I}])", "s[{J}, {T}]", "size(IJ[{I}, :])",
                "s[{J}, cyclic({T} + 2)]", "position({T})", "grown[{J}, {T}]",
                "round(p[{I}] / 2)", "s[{J}, {T}] // (p[{I}] + 1)",
                "Product(q[{I}, k] for k in IJ[{I}, :])",
                "cases((IJ.has({I}, {J}), q[{I}, {J}]), otherwise=0)",
            ],
        )  # fmt: skip

    def linear(self, scope, depth):
        kind = self.random.randrange(7) if depth else 6
        if kind in (0, 1):
            loop, inner = self.loop(scope)
            guard = f".where({self.condition(inner)})" if kind else ""
            return f"Sum(({self.linear(inner, depth - 1)}){guard} {loop})"
        if kind == 6:
            risky = ["x[{I}, {J}, {T}]", "z[{T} - 1, {J}]", "cap[{I}, {J}] * y[{I}]"]
            return self.choose(
                scope,
                [
                    "Sum(y[k] for k in I)", "y[{I}]", "z[{T}, {J}]", "z[T.last, {J}]",
                    "flow[{J}, {T}]", "flow[{J}, T.first]", "stock[{J}, {T}]",
                    "y[{I}] + x[{I}, {J}, {T}].where(IJ.has({I}, {J}))",
                    "z[cyclic({T} - lag[{I}]), {J}]",
                    "cases((IJ.has({I}, {J}), x[{I}, {J}, {T}]), otherwise=1)",
                    "cases((Later.has({T}), z[{T} - 1, {J}]), otherwise=0)",
                    *(risky if self.random.random() < 0.2 else ()),
                ],
            )  # fmt: skip
        left, right = self.linear(scope, depth - 1), self.linear(scope, depth - 1)
        return {
            2: f"{self.number(scope)} * ({left})",
            3: f"({left}) / (1 + {self.number(scope)}) + {self.number(scope)}",
            4: f"{left} - ({right})",
            5: f"cases(({self.condition(scope)}, {left}), otherwise=-({right}))",
        }[kind]

    def model(self):
        lines = ["@minimize", "def cost():", f"    return {self.linear([], 3)}"]
        for number in range(3):
            sets = self.random.sample(sorted(SETS), self.random.randrange(3))
            scope = self.fresh("".join(SETS[name] for name in sets))
            names = ", ".join(name for name, _ in scope)
            where = [f"where=lambda {names}: {self.condition(scope)}"] * self.random.randrange(2)
            sense = self.random.choice(["<=", ">=", "=="])
            lines += [
                f"@constraint({', '.join(sets + where)})",
                f"def row{number}({names}):",
                f"    return {self.linear(scope, 3)} {sense} {self.linear(scope, 1)}",
            ]
        return DERIVED + "\n".join(lines)

    def data(self):
        draw = self.random
        base = {
            "I": ["a", "b", "c"],
            "J": ["a", "b", "e"],
            "T": [10, 20, 30, 40][: draw.choice([1, 4, 4])],
        }

        def some(*sets):
            everything = list(itertools.product(*(base[name] for name in sets)))
            return draw.sample(everything, draw.randint(1, len(everything)))

        def numbers(keys):
            return {key: draw.randrange(4) for key in keys}

        pairs, singles = some("I", "J"), [(i,) for i in base["I"]]
        return base, {"IJ": pairs, "II": some("I", "I"), "JT": some("J", "T")}, {
            "p": numbers(singles),
            "lag": numbers(singles),
            "q": numbers(pairs[::2]),
            "cap": numbers(pairs[::-2]),
            "s": numbers(itertools.product(base["J"], base["T"])),
        }  # fmt: skip


KEYS = {"II": ["From", "To"], "p": "I", "lag": "I", "q": "IJ", "cap": "IJ", "s": "JT"}


def tables_of(base, relations, parameters):
    tables = {name: pl.DataFrame({name: labels}) for name, labels in base.items()}
    for name, rows in relations.items():
        tables[name] = pl.DataFrame(rows, list(KEYS.get(name, name)), orient="row")
    for name, values in parameters.items():
        rows = [(*key, value) for key, value in values.items()]
        tables[name] = pl.DataFrame(rows, [*KEYS[name], name], orient="row")
    return tables


def run_naively(source, base, relations, parameters, sparse=None):
    """`sparse` has the sets and the values of parameters whose default is 0."""
    names = dict(vars(naive))
    members = {
        name: {label: naive.at(tuple(labels), place) for place, label in enumerate(labels)}
        for name, labels in base.items()
    }
    names |= {name: naive.Set(found.values()) for name, found in members.items()}
    for name, rows in relations.items():
        names[name] = naive.Set((members[name[0]][a], members[name[1]][b]) for a, b in rows)
    domains = {"p": ["I"], "lag": ["I"], "q": ["IJ"], "cap": ["IJ"], "s": ["J", "T"]}
    for name, values in parameters.items():
        sets = [names[s] for s in domains[name]]
        names[name] = naive.parameter_table(sets, values, 2 if name == "q" else None)
    for name, (sets, values) in (sparse or {}).items():
        names[name] = naive.parameter_table([names[s] for s in sets], values, 0)
    for name, sets in {"x": ["IJ", "T"], "y": ["I"], "z": ["T", "J"]}.items():
        names[name] = naive.variable_table(name, [names[s] for s in sets])
    exec(source, names)
    return names["cost"], names["row0"] | names["row1"] | names["row2"]


def without_zeros(coefficients):
    return {name: a for name, a in coefficients.items() if abs(a) > 1e-9}


def assert_same_rows(program, expected):
    rows = rows_of(program)
    assert rows.keys() <= expected.keys()
    for name, relation in expected.items():
        limit, terms = -relation.difference.constant, naive.coefficients(relation.difference)
        lower = -math.inf if relation.sense == "<=" else limit
        upper = math.inf if relation.sense == ">=" else limit
        if name not in rows:
            assert not without_zeros(terms) and lower <= 1e-9 and upper >= -1e-9, name
            continue
        assert without_zeros(rows[name][0]) == pytest.approx(without_zeros(terms)), name
        assert rows[name][1:] == pytest.approx((lower, upper), abs=1e-9), name


@pytest.mark.parametrize("seed", range(120))
def test_a_random_model_compiles_to_what_a_naive_evaluator_gives(seed, tmp_path, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr(packing, "LARGEST_WORD", 4)  # as if the sets were huge
    if seed % 4 in (1, 2):
        monkeypatch.setattr(tuples, "SORTED_JOIN_FROM", 1)
    if seed % 4 == 1:
        monkeypatch.setattr(tuples, "DIRECT_TABLE_LIMIT", 0)
    writer = Writer(seed)
    source, data = writer.model(), writer.data()
    model = model_of(tmp_path, DECLARATIONS + source)
    case = load_case(model, tables_of(*data))
    cost, expected = run_naively(source, *data)
    for broadcast in True, False:
        if cost.bad or any(row is None for row in expected.values()):
            with pytest.raises(DataError):
                Lowering(model, case, broadcast=broadcast)
            continue
        program = Lowering(model, case, broadcast=broadcast).program()
        assert_same_rows(program, expected)
        costs = without_zeros(naive.coefficients(cost))
        assert without_zeros(costs_of(program)) == pytest.approx(costs)
        assert program.offset == pytest.approx(cost.constant)
        for start, stop in itertools.pairwise(program.starts):
            assert (np.diff(program.columns[start:stop]) > 0).all()

        point = np.random.default_rng(seed).random(program.column_count)
        solved = SolvedEvaluator(model, case, program, point, None)
        at_point = pytest.approx(program.cost @ point + program.offset)
        assert solved.table(model.objective)[1].item() == at_point
        assert sum(solved.objective_parts().values()) == at_point
