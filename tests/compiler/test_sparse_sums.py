"""Sums, rows and tables that are driven from the given values are those of the whole product."""

import itertools
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from helpers import costs_of, model_of, rows_of

from dieter_dsl import DataError, build, solve
from dieter_dsl.compiler import effort, given, memory
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.compiler.solved import SolvedEvaluator
from dieter_dsl.data import load_case

dense = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("test_against_naive.py"))))
naive = dense.naive

SPARSE = {"r": "IJ", "m": "II", "w": "JT", "v": "TI", "f": "I"}
DECLARATIONS = """
r = Parameter(I, J, default=0)
m = Parameter(I, I, default=0, key=("From", "To"))
w = Parameter(J, T, default=0, sparse=True)
v = Parameter(T, I, default=0)
f = Parameter(I, default=0, table="f")
"""
DERIVED = """
@expression(I, T)
def made(i, t):
    return Sum(r[i, j] * w[j, t] * z[t, j] for j in J)
@subset(I, J)
def Linked(i, j):
    return Sum(m[i, k] * r[k, j] for k in I) != 0
"""
FACTORS = [
    "r[{I}, {J}]", "m[{I}, {I2}]", "w[{J}, {T}]", "v[{T}, {I}]", "f[{I}]", "r[{I}, 'e']",
    "w[{J}, cyclic({T} + 1)]", "(r[{I}, {J}] - w[{J}, {T}])", "Max(f[{I}], r[{I2}, {J}])",
    "Sum(m[{I}, k] * r[k, {J}] for k in I)", "Sum(r[{I}, k] for k in IJ[{I2}, :])",
    "Sum(f[k] for k in I)",
]  # fmt: skip
CONDITIONS = [
    "r[{I}, {J}] != 0", "w[{J}, {T}] >= 2", "0 < m[{I}, {I2}]", "given(cap[{I}, {J}])",
    "r[{I}, {J}] == 0", "~(v[{T}, {I}] <= p[{I2}])", "r[{I}, {J}] > w[{J}, {T}]", "f[{I}] > -1",
    "Linked.has({I}, {J})", "(f[{I}] != 0) | (w[{J}, {T}] == 1)", "size(T) > 0",
    "{J} == 'e'",
]  # fmt: skip


class Writer(dense.Writer):
    def condition(self, scope, depth=1):
        return self.choose(scope, CONDITIONS)

    def number(self, scope, depth=1):
        return self.choose(scope, FACTORS)

    def linear(self, scope, depth):
        if not depth:
            terms = ["y[{I}]", "z[{T}, {J}]", "made[{I}, {T}]", "Sum(y[k] for k in I)"]
            return f"{self.number(scope)} * {self.choose(scope, terms)}"
        if self.random.random() < 0.4:
            return super().linear(scope, depth - 1 or 1)
        first, scope = self.loop(scope)
        second, scope = self.loop(scope) if self.random.random() < 0.6 else ("", scope)
        guard = f".where({self.condition(scope)})" if self.random.random() < 0.4 else ""
        return f"Sum(({self.linear(scope, max(depth - 2, 0))}){guard} {first} {second})"

    def sparse_values(self, base):
        found = {}
        for name, sets in SPARSE.items():
            keys = list(itertools.product(*(base[s] for s in sets)))
            chosen = self.random.sample(keys, self.random.randint(0, len(keys) * 2 // 3))
            found[name] = {key: self.random.randrange(4) for key in chosen}
        return found


def drive_everything(monkeypatch):
    monkeypatch.setattr(effort, "LARGE_LOOP", 0)
    monkeypatch.setattr(effort, "LARGE_TABLE", 1)


@pytest.mark.parametrize("seed", range(24))
def test_a_random_sparse_model_compiles_to_what_a_naive_evaluator_gives(
    seed, tmp_path, monkeypatch
):
    drive_everything(monkeypatch)
    monkeypatch.setattr(given, "SPARSE_SHARE", [1, 0.5][seed % 2])
    writer = Writer(seed)
    source, data = DERIVED + writer.model(), writer.data()
    values = writer.sparse_values(data[0])
    model = model_of(tmp_path, dense.DECLARATIONS + DECLARATIONS + source)
    case = load_case(model, dense.tables_of(*data) | {n: v for n, v in values.items() if v})
    sparse = {name: (SPARSE[name], values[name]) for name in SPARSE}
    cost, expected = dense.run_naively(source, *data, sparse)
    if cost.bad or any(row is None for row in expected.values()):
        pytest.skip("a fault where a factor is 0 need not be found")
    for broadcast in True, False:
        program = Lowering(model, case, broadcast=broadcast).program()
        dense.assert_same_rows(program, expected)
        costs = dense.without_zeros(naive.coefficients(cost))
        assert dense.without_zeros(costs_of(program)) == pytest.approx(costs)
        point = np.random.default_rng(seed).random(program.column_count)
        solved = SolvedEvaluator(model, case, program, point, None)
        at_point = pytest.approx(program.cost @ point + program.offset)
        assert solved.table(model.objective)[1].item() == at_point


SUPPLY = """
Techs = Set(key="Tech")
Fuels = Set(key="Fuel")
Years = Set(members=[2030, 2040], ordered=True, key="Year")
Ratio = Parameter(Techs, Fuels, Years, default=0, sparse=True)
Share = Parameter(Fuels, Techs, default=0)
Twin = Parameter(Techs, values=Techs)
Demand = Parameter(Fuels)
x = Variable(Techs, Years, lower=0)
@expression(Techs, Fuels, Years)
def Output(t, f, y):
    return Ratio[t, f, y] * x[t, y]
@constraint(Fuels, Years)
def Supply(f, y):
    return Sum(Output[t, f, y].where(Ratio[t, f, y] != 0) for t in Techs) >= Demand[f]
@constraint(Techs, Fuels, Years, where=lambda t, f, y: Ratio[t, f, y] > 0)
def Chosen(t, f, y):
    return x[t, y] <= 100
@constraint(Years, Techs, Fuels)
def Capped(y, t, f):
    return Output[t, f, y] <= 2 * Demand[f]
@constraint(Techs, Years)
def Twins(t, y):
    return Sum(Ratio[Twin[k], f, y] * Share[f, t] * x[k, y] for k in Techs for f in Fuels) <= 50
@constraint(Techs, Years)
def Paired(t, y):
    return Sum(x[k, y].where(Twin[k] == t) for k in Techs) <= 60
@check(Techs, Fuels, Years)
def IsPositive(t, f, y):
    return Ratio[t, f, y] >= 0
@minimize
def Cost():
    return Sum(
        Sum(Share[f, t] * Ratio[t, f, y] for f in Fuels) * x[t, y] for t in Techs for y in Years
    )
@report(Fuels, Techs)
def Revenue(f, t):
    return Sum(Output[t, f, y] * (dual(Supply[f, y]) + dual(Chosen[t, f, y])) for y in Years)
"""


def supply(count):
    """Each technology makes one fuel, at the cost 1 for each unit."""
    techs, fuels = [f"t{i}" for i in range(count)], [f"f{i}" for i in range(count)]
    pairs = pl.DataFrame({"Tech": techs, "Fuel": fuels})
    years = pl.DataFrame({"Year": [2030, 2040]})
    return {
        "Techs": pl.DataFrame({"Tech": techs, "Twin": techs[::-1]}),
        "Fuels": pl.DataFrame({"Fuel": fuels, "Demand": 6}),
        "Ratio": pairs.join(years, how="cross").with_columns(Value=2),
        "Share": pairs.with_columns(Value=1),
    }


def test_driven_rows_are_the_same_and_stand_in_the_same_order(tmp_path, monkeypatch):
    model = model_of(tmp_path, SUPPLY)
    case = load_case(model, supply(7))
    whole = rows_of(Lowering(model, case).program())
    drive_everything(monkeypatch)
    assert list(rows_of(Lowering(model, case).program()).items()) == list(whole.items())


def test_cost_follows_the_nonzeros_in_rows_checks_reports_and_saved_tables(tmp_path, monkeypatch):
    """The products of sets have up to 5e10 tuples; the memory allows 2e6."""
    monkeypatch.setattr(memory, "machine_memory", lambda: 1e8)
    result = solve(supply(3000), model_of(tmp_path, SUPPLY))
    assert result.objective == pytest.approx(3000 * 2 * 6)
    assert result.value("Output")["value"].to_list() == pytest.approx([6] * 6000)
    assert result.value("Revenue")["value"].to_list() == pytest.approx([12] * 3000)
    assert len(result.value("Ratio")) == len(result.dual("Capped")) == 6000
    result.save(tmp_path / "result")


def test_the_table_of_a_huge_parameter_has_what_is_given(tmp_path, monkeypatch):
    drive_everything(monkeypatch)
    monkeypatch.setattr(effort, "HUGE_TABLE", 1)
    model = model_of(tmp_path, SUPPLY + "Loss = Parameter(Techs, Fuels, default=1)")
    result = solve(supply(7) | {"Loss": {("t1", "f2"): 0.5}}, model)
    assert result.value("Loss").rows() == [("t1", "f2", 0.5)]


def test_a_small_table_keeps_its_zeros(tmp_path):
    result = solve(supply(150), model_of(tmp_path, SUPPLY))
    assert len(result.value("Output")) == len(result.dual("Capped")) == 150 * 150 * 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("Ratio[t, f, y] >= 0", "Ratio[t, f, y] <= 1"), "does not hold"),
        (("Ratio[Twin[k], f, y]", "Ratio['t', f, y]"), "'t' is not in Techs"),
        (("Share[f, t] * x[k, y]", "Share[f, t] * x[k, y - 1]"), "off the end"),
    ],
)
def test_a_fault_in_a_term_that_counts_is_still_found(tmp_path, monkeypatch, change, message):
    drive_everything(monkeypatch)
    with pytest.raises(DataError, match=message):
        build(supply(7), model_of(tmp_path, SUPPLY.replace(*change)))


def test_a_row_without_terms_that_cannot_hold_is_kept(tmp_path, monkeypatch):
    drive_everything(monkeypatch)
    model = model_of(tmp_path, SUPPLY)
    tables = {"Demand": {"f0": -1}, "Ratio": supply(7)["Ratio"].filter(pl.col("Fuel") != "f0")}
    assert solve(supply(7), model, tables=tables).status == "infeasible"


@pytest.mark.parametrize("seed", range(8))
def test_values_that_are_said_to_have_no_effect_can_be_changed_freely(seed, tmp_path):
    writer = Writer(seed)
    source, data = DERIVED + writer.model(), writer.data()
    values = {name: given for name, given in writer.sparse_values(data[0]).items() if given}
    model = model_of(tmp_path, dense.DECLARATIONS + DECLARATIONS + source)

    def compiled(values):
        lowering = Lowering(model, load_case(model, dense.tables_of(*data) | values))
        program = lowering.program()
        return lowering.warnings, (rows_of(program), costs_of(program), program.offset)

    warnings, before = compiled(values)
    assert any("no effect" in warning.what for warning in warnings)
    for name in values:
        if any(w.what.startswith(f"{name} has no effect") for w in warnings):
            changed = {key: 3 * value for key, value in values[name].items()}
            assert compiled(values | {name: changed})[1] == before
