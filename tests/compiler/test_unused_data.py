"""What is given, and reaches no row, bound, cost or report, gets a warning."""

import shutil

import pandas as pd
import pytest
from helpers import EXAMPLE, SHARED, dieter_json, model_of, needs_shared, run_in_this_process

from dieter_dsl import build, pathway, sweep
from dieter_dsl.compiler import reach
from dieter_dsl.studies import sweeps

PRELUDE = """
import math
I = Set()
Spare = Set(optional=True)
p = Parameter(I, default=1)
zero = Parameter(I, default=0)
new = Parameter(I, values=bool, default=False)
limit = Parameter(default=math.inf)
rate = Parameter(default=1)
x = Variable(I, lower=0, upper=5)
@subset(I)
def New(i):
    return new[i]
@maximize
def gain():
    return Sum(x[i] for i in I)
"""
DATA = {"I": ["a", "b"], "p": {"a": 2}}


def warnings(folder, source, tables=DATA, **options):
    problem = build(tables, model_of(folder, PRELUDE + source), **options)
    return [str(warning) for warning in problem.warnings if "no effect" in warning.what]


def row(text, decorator="constraint(I)"):
    return f"@{decorator}\ndef r({'i' if '(I' in decorator else ''}):\n    return {text}\n"


@pytest.mark.parametrize(
    "source",
    [
        row("p[i] * x[i] <= 4"),
        row("x[i] <= 4", "constraint(I, where=lambda i: p[i] > 1)"),
        row("p[i] * x[i]", "report(I)"),
        row("cases((x[i] > 9, p[i]), otherwise=0)", "report(I)"),
        row("(p[i] - 2) * x[i] <= 4"),
        "q = Parameter(I, default=p)\n" + row("x[i] <= q[i]"),
        "y = Variable(I, lower=0, upper=p)",
        row("p[i] > 1", "subset(I)") + "y = Variable(r, lower=0, upper=1)",
        row("Sum(x[k] for k in New) >= p[i]"),
    ],
)
def test_a_value_that_has_an_effect_gets_no_warning(tmp_path, source):
    assert not warnings(tmp_path, source)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("", "the model does not use it"),
        (row("p[i] * x[i]", "expression(I)"), "the model does not use it"),
        (row("p[i] > 0", "check(I)"), "reads it only to check it, in r"),
        (row("p[i] * zero[i] * x[i] + x[i] <= 4"), "multiplied by 0"),
        (row("zero[i] / p[i] * x[i] + x[i] <= 4"), "multiplied by 0"),
        (row("p[i] * Sum(x[k] for k in New) + x[i] <= 4"), "there is no term"),
        (row("Sum(x[k] for k in New) <= p[i]"), "there is no term"),
        (row("p[i] * x[i] <= limit"), "switches it off in r"),
        (row("p[i] * x[i] <= 4", "constraint(I, where=lambda i: i == 'b')"), "with this data"),
        (row("cases((new[i], p[i]), otherwise=1) * x[i] <= 4"), "with this data"),
    ],
)
def test_a_value_without_effect_is_named_with_the_cause(tmp_path, source, cause):
    (warning,) = warnings(tmp_path, source)
    assert "p has no effect on any row, bound, cost or report" in warning
    assert cause in warning


def test_settings_defaults_and_tables_count_too(tmp_path):
    tables = {"I": ["a"], "Spare": ["s"], "p": {"a": 2}}
    settings = {"rate": 3, "defaults.p": 4}
    source = row("p[i] * x[i] + rate * Sum(x[k] for k in New) <= 4")
    found = warnings(tmp_path, source, tables, settings=settings)
    assert sorted(w.partition(":")[0] for w in found) == [
        "--set defaults.p", "--set rate", "tables['Spare']",
    ]  # fmt: skip


def test_an_override_is_judged_by_its_own_cells(tmp_path):
    source = row("p[i] * x[i] <= 4", "constraint(I, where=lambda i: i == 'a')")
    case = {"I": pd.DataFrame({"I": ["a", "b"], "p": [2, 2]})}
    model = model_of(tmp_path, PRELUDE + source)
    assert not build(case, model).warnings
    (warning,) = build(case, model, tables={"p": {"b": 3}}).warnings
    assert warning.where.startswith("tables['p']")


def test_a_value_that_only_one_of_many_cells_reads_is_found(tmp_path, monkeypatch):
    monkeypatch.setattr(reach, "SAMPLE_SHAPE", (1, 1))
    assert not warnings(tmp_path, row("p[i] * x[i] <= 4"), {"I": ["a", "b"], "p": {"b": 2}})


@pytest.mark.slow
def test_a_start_level_has_no_effect_on_a_cyclic_store(tmp_path):
    case = shutil.copytree(EXAMPLE, tmp_path / "case")
    pd.read_csv(case / "storages.csv").assign(StartLevel=0.2).to_csv(
        case / "storages.csv", index=False
    )
    assert not dieter_json("check", case, "--hours", 4)["warnings"]
    (warning,) = dieter_json("check", case, "--hours", 4, "--variant", "cyclic_storage")["warnings"]
    assert warning.startswith("storages.csv, column StartLevel: StartLevel has no effect")


def test_over_a_union_the_values_for_each_of_its_sets_count_by_themselves():
    problem = build(EXAMPLE, hours=4, variants=["cyclic_storage"], tables={"StartLevel": 0.2})
    (warning,) = (warning for warning in problem.warnings if "no effect" in warning.what)
    assert "battery" in warning.what
    assert "cavern" not in warning.what


def test_a_setting_that_counts_the_members_of_a_set_has_an_effect(tmp_path):
    source = "n = Parameter(values=int)\nK = Set(size=n)\ny = Variable(K, lower=0, upper=1)"
    assert not warnings(tmp_path, source, {"I": ["a"], "n": 3})


def test_each_time_series_counts_by_itself(tmp_path):
    source = """
step = Parameter(default=1)
T = Set(members=[1, 2], step=step)
Sun = Parameter(I, T)
y = Variable(I, T, lower=0, upper=lambda i, t: zero[i] * Sun[i, t])
"""
    tables = {"I": ["a", "b"], "zero": {"a": 1}, "Sun": {"T": [1, 2], "a": [1, 2], "b": [3, 4]}}
    (warning,) = warnings(tmp_path, source, tables)
    assert "Sun of b has no effect" in warning


def test_a_sweep_warns_of_a_key_or_a_change_without_effect(tmp_path, monkeypatch):
    monkeypatch.setattr(sweeps, "run_locally", run_in_this_process)
    source = row("p[i] * x[i] <= 4", "constraint(I, where=lambda i: i == 'a')")
    change = {"parameter": "p", "where": {"I": "b"}, "value": 3}
    study = sweep(
        DATA,
        model_of(tmp_path, PRELUDE + source),
        out=tmp_path / "study",
        grid={"rate": [1, 2]},
        scenarios=[{"name": "base"}, {"name": "other", "change": [change]}],
    )
    swept, changed = study.warnings
    assert "rate has no effect" in swept
    assert "this change of p has no effect" in changed


@pytest.mark.slow
def test_a_pathway_warns_too(tmp_path):
    options = {"hours": 2, "variants": ["cyclic_storage"], "tables": {"StartLevel": 0.2}}
    study = pathway({2030: EXAMPLE, 2040: EXAMPLE}, out=tmp_path / "study", **options)
    (warning,) = (warning for warning in study.warnings if "no effect" in warning)
    assert "StartLevel" in warning


@pytest.mark.slow
@needs_shared
def test_the_reference_cases_get_no_warning():
    for case in EXAMPLE, SHARED / "cases" / "germany", SHARED / "cases" / "mixed-1":
        assert not build(case, hours=24).warnings
