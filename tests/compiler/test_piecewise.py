"""A piecewise-linear function is followed exactly, and by an LP where that is possible."""

import numpy as np
import polars as pl
import pytest
from helpers import model_of

import dieter_dsl
from dieter_dsl import DataError, ModelError

PLANTS = """
I = Set(members=["a", "b"], index="i")
K = Set(members=range(6), index="k")
Curve = Set(I, K, table="curve")
X = Parameter(Curve, unit="MW")
Y = Parameter(Curve, unit="EUR")
price = Parameter(default=1)
need = Parameter(default=0, unit="MW")
x = Variable(I, unit="MW")
@expression(I)
def f(i):
    return piecewise(x[i], ((X[i, k], Y[i, k]) for k in Curve[i, :]))
@constraint
def Need():
    return Sum(x[i] for i in I) == need
"""
CHEAPEST = "@minimize\ndef cost():\n    return price * Sum(f[i] for i in I)\n"
CONVEX, CONCAVE = [(0, 0), (2, 2), (4, 8), (6, 18)], [(0, 0), (2, 10), (4, 16), (6, 18)]


def table(a, b):
    rows = [
        (i, k, *point) for i, own in zip("ab", (a, b), strict=True) for k, point in enumerate(own)
    ]
    return {"curve": pl.DataFrame(rows, ["I", "K", "X", "Y"], orient="row")}


def built(tmp_path, source, a, b, **settings):
    return dieter_dsl.build(table(a, b), model_of(tmp_path, PLANTS + source), settings=settings)


def at(points, x):
    return np.interp(x, *zip(*sorted(points), strict=True), left=np.nan, right=np.nan)


def test_random_curves_give_the_optimum_of_trying_every_whole_argument(tmp_path):
    model, kinds = model_of(tmp_path, PLANTS + CHEAPEST), set()
    for seed in range(25):
        draw = np.random.default_rng(seed)
        a, b = (
            [
                (int(x), int(draw.integers(-9, 9)))
                for x in draw.permutation(9)[: draw.integers(2, 5)] - 2
            ]
            for _ in "ab"
        )
        need, price = a[0][0] + b[1][0], int(draw.choice([-1, 1]))
        problem = dieter_dsl.build(table(a, b), model, settings={"need": need, "price": price})
        result, tried = problem.solve(), np.arange(-2, 7)
        assert result.objective == pytest.approx(
            np.nanmin(price * (at(a, tried) + at(b, need - tried)))
        )
        assert result.scalar("f", "a") == pytest.approx(
            at(a, round(result.scalar("x", "a"), 7)), abs=1e-5
        )
        assert not result.warnings
        kinds.add(bool(problem._program.integer.any()))
    assert kinds == {True, False}


@pytest.mark.parametrize(
    ("a", "b", "price", "binaries", "cost"),
    [
        (CONVEX, CONVEX, 1, 0, 10),
        (CONCAVE, CONCAVE, -1, 0, -26),
        (CONVEX, CONCAVE, 1, 2, 18),
        (CONVEX, CONVEX, -1, 4, -18),
    ],
)
def test_binaries_are_only_where_convexity_does_not_serve(a, b, price, binaries, cost, tmp_path):
    problem = built(tmp_path, CHEAPEST, a, b, need=6, price=price)
    assert problem._program.integer.sum() == binaries
    assert problem.solve().objective == pytest.approx(cost)


def test_an_lp_has_the_slope_for_its_price_and_an_update_can_make_it_a_milp(tmp_path):
    problem = built(tmp_path, CHEAPEST, CONVEX, CONVEX, need=5)
    result = problem.solve()
    assert result.dual("Need")["dual"].item() == pytest.approx(3)
    assert "eq-f_curve_result" in dieter_dsl.document(result.model, "html")
    result.save(tmp_path / "result")
    assert dieter_dsl.load_result(tmp_path / "result").value("f")["value"].sum() == pytest.approx(7)
    assert problem.update(settings={"price": -1}).solve().objective == pytest.approx(-13)


@pytest.mark.parametrize(
    ("row", "is_lp", "least"),
    [("f['a'] <= 5", True, -3), ("-f['a'] >= -100", True, -5), ("f['a'] == 5", False, -3)],
)
def test_a_row_keeps_an_lp_if_it_limits_a_convex_function_from_above(row, is_lp, least, tmp_path):
    source = (
        f"@constraint\ndef Row():\n    return {row}\n@minimize\ndef cost():\n    return -x['a']"
    )
    problem = built(tmp_path, source, CONVEX, [(0, 0), (9, 1)], need=5)
    result = problem.solve()
    assert problem._program.integer.any() != is_lp
    assert result.objective == pytest.approx(least)
    assert result.scalar("f", "a") == pytest.approx(at(CONVEX, -least))


def test_it_may_stand_in_a_sum_over_steps_under_a_condition_and_inside_another(tmp_path):
    source = """
    T = Set(members=[1, 2, 3], ordered=True)
    K = Set(members=[0, 1, 2, 3], ordered=True)
    z = Variable(T, lower=lambda t: position(t) ** 3 / 4, upper=9)
    def square(a):
        return piecewise(a, ((position(k), position(k) ** 2) for k in K))
    @minimize
    def cost():
        steps = Sum(square(z[t]).where(t != T.last) for t in T)
        return steps + square(square(z[1] + 0.5)) + square(2.5)
    """
    model = model_of(tmp_path, source)
    assert dieter_dsl.solve(model=model).objective == pytest.approx(1 + 4 + 6.5 + 6.5)
    assert r"\mathrm{pwl}" in dieter_dsl.document(model)


def test_each_member_of_an_added_index_has_its_own_argument(tmp_path):
    def scenarios(base):
        S = dieter_dsl.Set(members=["low", "high"])
        dieter_dsl.add_index(S, to=[base.x, base.need])

    model = dieter_dsl.load_model(model_of(tmp_path, PLANTS + CHEAPEST), [scenarios])
    tables = table(CONCAVE, CONCAVE) | {"need": {"low": 1, "high": 7}}
    assert dieter_dsl.solve(tables, model).objective == pytest.approx(5 + 23)


@pytest.mark.parametrize(
    ("a", "what"), [([(0, 0), (1, 1), (1, 2)], "same argument"), ([(0, 0)], "fewer than two")]
)
def test_points_that_make_no_function_are_refused(a, what, tmp_path):
    with pytest.raises(DataError, match=what):
        built(tmp_path, CHEAPEST, a, CONVEX)


def test_an_argument_outside_the_points_is_infeasible_or_refused(tmp_path):
    result = built(tmp_path, CHEAPEST, CONVEX, CONVEX, need=13).solve()
    assert result.status == "infeasible" and "need = 13" in str(result.explanation)
    fixed = (
        "@minimize\ndef cost():\n    return piecewise(need, ((X[i, k], Y[i, k]) for i, k in Curve))"
    )
    with pytest.raises(DataError, match="outside the breakpoints"):
        built(tmp_path, fixed, [(0, 0)], [(1, 1)], need=2)


def test_the_argument_has_the_unit_of_x_and_the_value_that_of_y(tmp_path):
    assert built(tmp_path, CHEAPEST, CONVEX, CONVEX).solve().unit("cost") == "EUR"
    swapped = "@minimize\ndef cost():\n    return piecewise(x['a'], ((Y[p], X[p]) for p in Curve))"
    with pytest.raises(ModelError, match="breakpoints differ in unit"):
        built(tmp_path, swapped, CONVEX, CONVEX)
