"""Counted sets, formulas of their own previous step, products, guarded terms and rounding."""

import itertools
import math

import pytest
from helpers import costs_of, model_of, rows_of

import dieter_dsl
from dieter_dsl import DataError, ModelError, Set, Variable, cases, expression, maximize

STEPS = """
n = Parameter(default=4, values=int)
T = Set(size=n, index="t")
x = Variable(T, lower=1, upper=1)
"""
TOTAL = "@minimize\ndef cost():\n    return Sum(position(t) * x[t] for t in T)\n"


def solved(tmp_path, source, tables=None, **settings):
    return dieter_dsl.solve(tables, model_of(tmp_path, STEPS + source), settings=settings)


def values(result, name):
    return result.value(name)["value"].to_list()


def test_a_setting_counts_a_set_in_a_solve_an_update_and_a_sweep(tmp_path):
    model = model_of(tmp_path, STEPS + TOTAL)
    problem = dieter_dsl.build(model=model)
    assert problem.solve().objective == 10
    result = problem.update(settings={"n": 12}).solve()
    assert result.objective == 78
    result.save(tmp_path / "result")
    assert dieter_dsl.load_result(tmp_path / "result").value("x")["T"].cast(int).to_list() == [
        *range(1, 13)
    ]
    assert r"1, \dots, n" in dieter_dsl.document(model)


def test_data_can_run_over_a_counted_set(tmp_path):
    source = "p = Parameter(T)\n@minimize\ndef cost():\n    return Sum(p[t] * x[t] for t in T)"
    assert solved(tmp_path, source, {"p": [3, 4]}, n=2).objective == 7
    assert solved(tmp_path, source, {"p": {2: 3, 1: 5}}, n=2).objective == 8


@pytest.mark.parametrize("count", [0, -1, 2.5, "many", math.inf, 1e12])
def test_a_count_is_a_whole_number(count, tmp_path):
    with pytest.raises(DataError, match="counts the members of T"):
        solved(tmp_path, TOTAL, n=count)


def recursive(kind, formula, sets="T", indices="t"):
    return f"@{kind}({sets})\ndef a({indices}):\n    return {formula}\n"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("cases((t == T.first, 3), otherwise=2 * a[t - 1])", [3, 6, 12, 24, 48]),
        ("cases((position(t) <= 2, 1), otherwise=a[t - 1] + a[t - 2])", [1, 1, 2, 3, 5]),
        ("position(t) + a[t + 1].where(t != T.last)", [15, 14, 12, 9, 5]),
        ("cases((t == 1, 6), (a[t - 1] % 2 == 0, a[t - 1] // 2), otherwise=3 * a[t - 1] + 1)",
         [6, 3, 10, 5, 16]),
    ],
)  # fmt: skip
def test_a_parameter_follows_from_its_own_steps(formula, expected, tmp_path):
    cost = "@minimize\ndef cost():\n    return a[3] * x[1]"
    result = solved(tmp_path, recursive("parameter", formula) + cost, n=5)
    assert values(result, "a") == expected and result.objective == expected[2]


def test_a_recursion_goes_back_through_more_steps_than_python_s_does(tmp_path):
    source = recursive("parameter", "1 + a[t - 1].where(t != T.first)")
    source += "@minimize\ndef cost():\n    return a[T.last] * x[1]"
    assert solved(tmp_path, source, n=1100).objective == 1100


def test_a_recursion_may_mix_its_other_indices_and_asks_only_for_the_data_it_needs(tmp_path):
    source = "I = Set(members=['u', 'v'])\nmove = Parameter(I, I, default=0)\n"
    source += "fade = Parameter(T, sparse=True)\n"
    step = "fade[t] * Sum(move[j, i] * a[j, t - 1] for j in I)"
    source += recursive("parameter", f"cases((t == T.first, 1), otherwise={step})", "I, T", "i, t")
    source += "@minimize\ndef cost():\n    return a['v', 3] * x[1]"
    tables = {"move": {("u", "v"): 2, ("v", "u"): 5, ("v", "v"): 1}, "fade": {2: 1, 3: 0.5}}
    assert solved(tmp_path, source, tables).objective == 0.5 * (2 * 5 + 3)


def test_an_expression_of_its_own_steps_has_the_terms_that_a_loop_gives(tmp_path):
    formula = "x[t] + 1 + 0.5 * a[t - 1].where(position(t) > 1) - a[t - 2].where(position(t) > 2)"
    source = (
        recursive("expression", formula) + "@constraint(T)\ndef row(t):\n    return a[t] <= 100\n"
    )
    source += "@minimize\ndef cost():\n    return Sum(a[t] for t in T)"
    problem = dieter_dsl.build(model=model_of(tmp_path, STEPS + source), settings={"n": 40})
    weights = [0, 1]
    for _ in range(39):
        weights.append(0.5 * weights[-1] - weights[-2])
    sums = list(itertools.accumulate(weights[1:]))
    terms, _, upper = rows_of(problem._program)["row[40]"]
    assert terms == pytest.approx({f"x[{41 - k}]": weights[k] for k in range(1, 41)})
    assert upper == pytest.approx(100 - sums[-1])
    assert costs_of(problem._program)["x[1]"] == pytest.approx(sums[-1])
    result = problem.solve()
    assert values(result, "a") == pytest.approx([2 * total for total in sums])
    assert result.objective == pytest.approx(2 * sum(sums)) == sum(result.objective_parts.values())


def test_a_recursion_can_be_declared_inside_a_function():
    T = Set(members=[1, 2, 3], ordered=True)
    x = Variable(T, upper=1)

    @expression(T)
    def level(t):
        return cases((t == T.first, 0), otherwise=2 * level[t - 1]) + x[t]

    @maximize
    def gain():
        return level[T.last]

    assert dieter_dsl.solve(model=[gain]).objective == 7
    assert "level" in dieter_dsl.document([gain])


@pytest.mark.parametrize(
    ("formula", "what"),
    [
        ("a[t - 1]", "off the end"),
        ("cases((t == 1, 1), otherwise=a[t - (n - 4)])", "its own value"),
    ],
)
def test_a_recursion_needs_a_start(formula, what, tmp_path):
    with pytest.raises(DataError, match=what):
        solved(
            tmp_path,
            recursive("parameter", formula) + "@minimize\ndef c():\n    return a[4] * x[1]",
        )


def test_an_infeasible_row_over_a_recursion_is_explained(tmp_path):
    source = recursive("expression", "x[t] + a[t - 1].where(t != 1)") + TOTAL
    result = solved(
        tmp_path,
        source + "@constraint\ndef Row():\n    return a[T.last] <= Product(n for _ in T) % 3",
    )
    assert "Row" in str(result.explanation)


@pytest.mark.parametrize(
    "formula",
    [
        "p % 3", "-p % 3", "7 % p", "p // 2", "-7 // p", "p % -0.5", "round(p)", "round(p + 1)",
        "round(p + 0.175, 2)", "round(100 * p, -2)",
    ],
)  # fmt: skip
def test_remainders_and_rounding_are_python_s(formula, tmp_path):
    source = f"p = Parameter(default=2.5)\n@minimize\ndef cost():\n    return x[1] * ({formula})"
    assert solved(tmp_path, source).objective == eval(formula, {"p": 2.5})


@pytest.mark.parametrize(
    "formula", ["1 % (n - 4)", "1 // (n - 4)", "Product(1e100 * n for _ in T)"]
)
def test_what_is_no_number_is_refused(formula, tmp_path):
    with pytest.raises(DataError, match="not a finite number"):
        solved(tmp_path, f"@minimize\ndef cost():\n    return x[1] * ({formula})")


def test_a_product_runs_over_sets_windows_and_lists(tmp_path):
    source = recursive("parameter", "Product(position(k) for k in T.between(T.first + 1, t))")
    product = "Product((n + k).where(n > k) for k in (1, 3, 5))"
    result = solved(tmp_path, f"{source}@minimize\ndef cost():\n    return x[1] * {product}")
    assert values(result, "a") == [1, 2, 6, 24] and result.objective == 35
    assert r"\prod_{k = " in dieter_dsl.document(result.model)


UNITS = 'mass = Parameter(default=1, unit="t")\nhours = Parameter(default=1, unit="h")\n' + TOTAL


@pytest.mark.parametrize(
    ("formula", "unit"),
    [
        ("round(mass, 1) % 24", "t"),
        ("mass // hours", "t/h"),
        ("mass + a[t - 1].where(t != 1)", "t"),
        ("hours.where(n > 1)", "h"),
        ("mass % hours", ModelError),
        ("Product(mass for _ in T)", ModelError),
        ("cases((t == 1, mass), otherwise=hours * a[t - 1])", ModelError),
    ],
)
def test_each_form_has_its_rule_for_units(formula, unit, tmp_path):
    source = UNITS + recursive("parameter", formula)
    if unit is ModelError:
        with pytest.raises(ModelError, match="unit"):
            solved(tmp_path, source)
    else:
        assert solved(tmp_path, source).unit("a") == unit
