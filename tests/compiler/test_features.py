"""The language's features and traps, on models small enough to check by eye."""

import math

import numpy as np
import polars as pl
import pytest
from helpers import EXAMPLE, costs_of, model_of, rows_of

from dieter_dsl import DataError, DieterError, build, load_model, solve
from dieter_dsl.compiler import memory
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.data import load_case

PRELUDE = """
I = Set(members=["a", "b"])
T = Set(members=["mon", "tue", "wed"], ordered=True)
p = Parameter(I)
x = Variable(I, lower=0)
s = Variable(T, lower=0)
"""
COST = "@minimize\ndef cost():\n    return Sum(x[i] for i in I)\n"


@pytest.fixture
def compiled(tmp_path):
    def compile_(source, p=(1, 2), objective=COST, **tables):
        model = model_of(tmp_path, PRELUDE + source + "\n" + objective)
        values = pl.DataFrame({"I": ["a", "b"], "p": pl.Series(p, dtype=pl.Float64, strict=False)})
        return build({"p": values, **tables}, model)

    return compile_


def row(formula, over="I"):
    return f"@constraint({over})\ndef r({'i' * bool(over)}):\n    return {formula}"


def test_a_repeated_variable_has_its_coefficients_added(compiled):
    objective = "@minimize\ndef cost():\n    return x['a'] + 2 * x['a'] + 7"
    problem = compiled(row("x[i] + p[i] * x[i] + Sum(x[k] for k in I) >= 1"), objective=objective)
    assert problem.row("r", "b") == "r[b]: x[a] + 4 x[b] >= 1"
    assert costs_of(problem._program) == {"x[a]": 3}
    assert problem.solve().objective == pytest.approx(7)


def test_a_row_without_variables_is_dropped_if_it_holds(compiled):
    problem = compiled(row("p[i] * x[i] >= 0"), p=(0, 1))
    assert list(rows_of(problem._program)) == ["r[b]"]
    assert "left out" in problem.row("r", "a")
    assert problem.solve().dual("r")["I"].to_list() == ["a", "b"]


def test_a_row_without_variables_is_infeasible_by_name_if_it_fails(compiled):
    problem = compiled(row("p[i] * x[i] >= 5"), p=(0, 1))
    assert problem.row("r", "a") == "r[a]: 0 >= 5"
    result = problem.solve()
    assert (result.status, result.manifest["conflict"]) == ("infeasible", ["r"])


def test_an_infinite_limit_gives_no_row(compiled):
    problem = compiled(row("x[i] + 1 <= 2 * p[i]"), p=(math.inf, 3))
    assert rows_of(problem._program) == {"r[b]": ({"x[b]": 1}, -math.inf, 5)}


def test_given_is_false_for_an_empty_or_infinite_value(compiled):
    for absent in None, math.inf:
        problem = compiled(row("(p[i] * x[i] <= 1).where(given(p[i]))"), p=(absent, 3))
        assert list(rows_of(problem._program)) == ["r[b]"]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("x[i] / p[i] <= 1", 0),
        ("x[i] <= 1 / p[i]", 0),
        ("x[i] * sqrt(p[i]) <= 1", -1),
        ("x[i] * log(p[i]) <= 1", 0),
        ("p[i] * x[i] <= 1", math.inf),
        ("x[i] >= p[i]", math.inf),
        ("x[i] + p[i] <= p[i]", math.inf),
        ("between(p[i], x[i], 5)", math.inf),
    ],
)
def test_a_number_that_is_not_finite_names_its_row_and_inputs(compiled, formula, value):
    with pytest.raises(DataError, match=rf"(?s)in r\[b\].*with p\[b\] = {value}"):
        compiled(row(formula), p=(1, value))


def test_a_coefficient_that_the_solver_would_drop_is_a_warning(compiled):
    (warning,) = compiled(row("p[i] * x[i] + s[T.first] <= 1"), p=(1, 1e-10)).warnings
    assert "r has 1 coefficient(s)" in warning.what and "r[b]" in warning.what


def test_terms_that_cancel_but_for_rounding_leave_no_coefficient(compiled):
    problem = compiled(row("0.1 * x[i] + 0.2 * x[i] - 0.3 * x[i] + s[T.first] <= p[i]"))
    assert (problem.row("r", "a"), problem.warnings) == ("r[a]: s[mon] <= 1", ())


def test_a_missing_value_names_its_labels_and_its_user(compiled):
    with pytest.raises(DataError, match=r"p\[b\] has no value and no default, but r needs it"):
        compiled(row("x[i] <= p[i]"), p=(1, None))


def test_a_lag_off_the_end_names_the_row(compiled):
    with pytest.raises(DataError, match=r"in r\[mon\], `i - 1` is off the end"):
        compiled(row("s[i] >= s[i - 1]", "T"))


def test_a_variable_outside_its_set_names_both(compiled):
    source = "@subset(I)\ndef Big(i):\n    return p[i] > 1\ny = Variable(Big)\n"
    with pytest.raises(DataError, match=r"in r\[a\], y\[a\] is outside its set, Big"):
        compiled(source + row("y[i] >= 0"))


def test_the_least_of_nothing_is_an_error(compiled):
    with pytest.raises(DataError, match=r"in r\[b\].*nothing to choose from"):
        compiled(row("x[i] >= Min(p[k].where(p[k] > p[i]) for k in I)"))


def test_a_lag_must_be_whole(compiled):
    with pytest.raises(DataError, match="not a whole number of steps"):
        compiled(row("x[i] >= s[cyclic(T.first + p[i])]"), p=(1, 1.5))


def test_lags_leads_and_windows_follow_the_order_of_their_set(compiled):
    formula = "s[cyclic(i - 1)] + 2 * s[cyclic(i + 1)] >= position(i)"
    assert compiled(row(formula, "T")).row("r", "mon") == "r[mon]: 2 s[tue] + s[wed] >= 1"
    window = compiled(row("Sum(s[k] for k in T.between(i - 1, i)) <= 1", "T"))
    assert window.row("r", "mon") == "r[mon]: s[mon] <= 1"
    assert window.row("r", "wed") == "r[wed]: s[tue] + s[wed] <= 1"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("floor(-p[i]) + 10 * ceil(p[i]) + 100 * trunc(-p[i])", -3 + 30 - 200),
        ("Min(p[i], 2, 3) + Max(p[k] for k in I)", 4.5),
        ("p[i] ** 2 + abs(-p[i]) + log(exp(1))", 9.75),
        ("cases((p[i] < 1, 1), (p[i] < 3, 2), otherwise=3)", 2),
        ("Count(between(2, p[k], 3) for k in I) + size(I * T)", 7),
        ("Sum(n * p[k] for n in (1, 10) for k in I)", 38.5),
        ("Sum(p[pair[0]] for pair in I * T)", 10.5),
    ],
)
def test_a_derived_parameter_has_the_value_of_its_formula(compiled, formula, expected):
    source = f"@parameter(I)\ndef d(i):\n    return {formula}\n" + row("x[i] <= d[i]")
    assert rows_of(compiled(source, p=(1, 2.5))._program)["r[b]"][2] == pytest.approx(expected)


def test_a_label_valued_parameter_serves_as_an_index(compiled):
    source = "Day = Parameter(I, values=T)\n" + row("x[i] >= s[Day[i] - 1]")
    problem = compiled(source, Day={"a": "wed", "b": "tue"})
    assert problem.row("r", "a") == "r[a]: x[a] - s[tue] >= 0"


def test_one_label_in_two_sets_of_a_union_stays_two_members(tmp_path):
    model = model_of(
        tmp_path,
        """
        A = Set(table="a", key="Name")
        B = Set(table="b", key="Name")
        price = Parameter(A | B)
        @minimize
        def cost():
            return Sum(price[a] for a in A) + 10 * Sum(price[b] for b in B)
        """,
    )
    tables = {name: pl.DataFrame({"Name": ["x"], "price": [n]}) for n, name in enumerate("ab", 1)}
    assert solve(tables, model).objective == 21


def test_a_two_sided_row_and_indexed_bounds(compiled):
    source = "y = Variable(I, lower=lambda i: -p[i], upper=p)\n" + row("between(1, y[i] + 3, 4)")
    problem = compiled(source)
    assert problem.row("r", "a") == "r[a]: -2 <= y[a] <= 1"
    span = problem._program.variables["y"].span
    assert problem._program.column_lower[span].tolist() == [-1, -2]
    assert problem._program.column_upper[span].tolist() == [1, 2]


def test_integer_and_binary_variables_are_whole(compiled):
    source = "n = Variable(integer=True)\nb = Variable(binary=True)\n" + row("2 * n <= 7", "")
    result = compiled(source, objective="@maximize\ndef gain():\n    return n + 10 * b").solve()
    assert result.objective == 13


def test_a_check_speaks_with_its_own_message(compiled):
    source = '@check(I, warn={})\ndef c(i):\n    """{{i}} is too big.\n\n    Shrink it."""\n'
    source += "    return p[i] < 2"
    with pytest.raises(DataError, match=r"b is too big.\n  Fix: Shrink it."):
        compiled(source.format(False))
    assert "b is too big." in [warning.what for warning in compiled(source.format(True)).warnings]


def test_an_accidental_product_is_refused_before_it_is_made(tmp_path):
    source = """
        K = Set()
        x = Variable(K)
        @minimize
        def cost():
            return Sum(x[a] for a in K for b in K for c in K for d in K)
    """
    with pytest.raises(DataError, match=r"(?s)model.py:6.*combinations.*--allow-large"):
        build({"K": list(range(200_000))}, model_of(tmp_path, source))


@pytest.mark.slow
def test_a_model_beyond_the_memory_is_refused_unless_allowed(monkeypatch):
    monkeypatch.setattr(memory, "machine_memory", lambda: 1e6)
    with pytest.raises(DataError, match=r"(?s)rows.*needs about.*--allow-large"):
        build(EXAMPLE, hours=168)
    assert build(EXAMPLE, hours=168, allow_large=True).size["rows"] > 0


@pytest.mark.slow
def test_a_solve_that_may_not_fit_goes_on_with_a_warning(monkeypatch):
    model = load_model()
    size = Lowering(model, load_case(model, EXAMPLE, hours=12)).build_bytes
    for times, is_warned in (5, True), (9, False):
        monkeypatch.setattr(memory, "machine_memory", lambda times=times: times * size)
        result = solve(EXAMPLE, model, hours=12)
        assert result.status == "optimal"
        assert any("solving may take about" in w for w in result.warnings) == is_warned
        assert not any("solving" in w.what for w in build(EXAMPLE, model, hours=12).warnings)


def test_a_tiny_coefficient_is_told_once_in_a_solve(tmp_path):
    model = model_of(tmp_path, PRELUDE + COST + row("p[i] * x[i] + s[T.first] <= 1"))
    (warning,) = solve({"p": {"a": 1, "b": 1e-10}}, model).warnings
    assert "r[b]" in warning


@pytest.mark.parametrize("name", ["time_limit", "explain_time"])
@pytest.mark.parametrize("seconds", ["3", -1, math.nan])
def test_a_time_that_is_no_duration_is_refused(tmp_path, name, seconds):
    with pytest.raises(DieterError, match="must be 0 or more seconds"):
        solve({"p": 1}, model_of(tmp_path, PRELUDE + COST), **{name: seconds})


def test_dieter_compiles_to_the_same_arrays_again_and_by_joins_alone():
    model = load_model()
    first, *others = (
        Lowering(model, load_case(model, EXAMPLE, hours=12), broadcast=broadcast).program()
        for broadcast in (True, True, False)
    )
    for name, array in vars(first).items():
        if isinstance(array, np.ndarray):
            np.testing.assert_array_equal(getattr(others[0], name), array)
            np.testing.assert_allclose(getattr(others[1], name), array, rtol=1e-13)


@pytest.mark.parametrize(
    ("ends", "days"),
    [
        ("'wed', 'mon'", ["mon", "wed"]),
        ("'tue', 'wed'", ["tue", "wed"]),
        ("T.last + 1, T.last", []),
    ],
)
def test_a_cyclic_window_between_two_members_passes_the_end(compiled, ends, days):
    problem = compiled(row(f"Sum(s[t] for t in T.between({ends}, cyclic=True)) >= 1", over=""))
    assert list(rows_of(problem._program)["r"][0]) == [f"s[{day}]" for day in days]


def test_a_sum_may_run_over_a_long_python_range(compiled):
    problem = compiled(row("Sum(k * x[i] for k in range(600)) >= 1"))
    assert problem.row("r", "a") == "r[a]: 179700 x[a] >= 1"
