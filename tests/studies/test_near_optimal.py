"""The least and the most of a quantity near the optimum, on cases worked by hand.

The shop's optimum buys 10 at 1 and 20 at 2, for 50. So 10 % allows 5 more: each unit that moves
from the cheap shop to the fair one costs 1, and each from the fair shop to the dear one 3.
"""

import polars as pl
import pytest
from helpers import dieter, dieter_json, run_in_this_process, write_model
from pytest import approx

import dieter_dsl as dd
from dieter_dsl.studies import sweeps


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(sweeps, "run_locally", run_in_this_process)


@pytest.fixture
def explore(shop, tmp_path):
    return lambda **keywords: dd.near_optimal(
        *shop, out=tmp_path / "o", **{"within": 10} | keywords
    )


def ranges(study):
    rows = study.ranges.select("quantity", "least", "optimum", "most").rows()
    return {title: approx(ends, abs=1e-4) for title, *ends in rows}


def reported(base):
    @dd.report(base.Shops, unit="kg", check_units=False)
    def Bought(s):
        return dd.Sum(base.Buy[s, d] for d in base.Days)

    @dd.report(unit="kg", check_units=False)
    def Twice():
        return 2 * Bought["dear"] + 1

    @dd.report
    def Largest():
        return dd.Max(Bought[s] for s in base.Shops)

    @dd.report
    def Fixed():
        return base.tax

    @dd.report(base.Days)
    def Worth(d):
        return dd.dual(base.Enough[d])


def test_each_label_has_its_range(explore):
    assert ranges(explore(of="Buy", by="Shop")) == {
        "Buy[Shop=cheap]": [5, 10, 10],
        "Buy[Shop=dear]": [0, 0, 5 / 3],
        "Buy[Shop=fair]": [20 - 5 / 3, 20, 25],
    }


def test_cells_are_chosen_by_place_by_key_and_by_a_parameter(explore):
    assert ranges(explore(of="Buy")) == {"Buy[*, *]": [30, 30, 32.5]}
    assert ranges(explore(of="Buy[dear, 2]")) == {"Buy[dear, 2]": [0, 0, 5 / 3]}
    assert ranges(explore(of="Buy", by="Town")) == {
        "Buy[Town=Ayr]": [5, 10, 10],
        "Buy[Town=Bree]": [20, 20, 25],
    }
    both = explore(of="Buy", where={"Shop": ["cheap", "dear"]})
    assert ranges(both) == {"Buy[Shop=cheap+dear]": [5, 10, 10 + 5 / 3]}
    kept = explore(of="Buy", where={"Shop": ["cheap", "dear"]}, by="Town")
    assert kept.ranges["most"].to_list() == approx([10, 5 / 3])


def test_a_linear_report_is_explored_through_the_reports_that_it_uses(explore):
    study = explore(of=["Twice", "Bought[cheap]"], variants=[reported])
    assert ranges(study) == {"Twice": [1, 1, 1 + 10 / 3], "Bought[cheap]": [5, 10, 10]}
    assert study.ranges["unit"].to_list() == ["kg", "kg"]


@pytest.mark.parametrize(
    ("sense", "formula", "expected"),
    [
        ("minimize", "x + 6", [4, 4, 5]),
        ("minimize", "x - 24", [4, 4, 6]),
        ("maximize", "34 - x", [4, 4, 7]),
        ("maximize", "-x", [4, 4, 4.4]),
    ],
)
@pytest.mark.parametrize("integer", [False, True])
def test_the_share_is_of_the_optimums_size_in_either_sense(
    tmp_path, sense, formula, expected, integer
):
    source = (
        f"x = Variable(lower=4, integer={integer})\n@{sense}\ndef Goal():\n    return {formula}"
    )
    study = dd.near_optimal(
        {}, write_model(tmp_path, source), of="x", within=10, out=tmp_path / "o"
    )
    assert ranges(study) == {"x": [int(end) if integer else end for end in expected]}


def test_a_plan_shows_its_true_cost_and_offers_no_prices(explore):
    def delivery(base):
        @dd.add_to(base.Bill)
        def Delivery():
            return 50

    study = explore(of="Bought[dear]", variants=[reported, delivery])
    best, plan = study.result(0), study.result(2)
    assert study.summary["cost"][[0, 2]].to_list() == approx([100, 110])
    assert (plan.objective, plan.scalar("Bill")) == approx((10 / 3, 110))
    assert dd.compare(best, plan).effects["Bill"].table.row(-1) == approx(("Total", 100, 110, 10))
    assert best.scalar("Worth", 1) == 2 and plan.value("Worth")["value"].is_null().all()
    for refused in lambda: plan.dual("Enough"), lambda: plan.reduced_cost("Buy"):
        with pytest.raises(dd.SolverError, match="near-optimal"):
            refused()
    assert "added constraint NearOptimum" in str(dd.diff(best.model, plan.model))
    page = dd.write_report(plan, study.folder / "plan.html").read_text("utf-8")
    assert "The most of Bought[dear] is 3.333" in page and "integer" not in page.split("<script")[0]


def test_the_parts_of_a_plans_cost_are_kept(tmp_path):
    source = """
        x = Variable(lower=4)

        @expression
        def Rent():
            return 2 * x

        @expression
        def Upkeep():
            return 3 * x

        @minimize
        def Cost():
            return Rent + Upkeep
    """
    study = dd.near_optimal(
        {}, write_model(tmp_path, source), of="x", within=50, out=tmp_path / "o"
    )
    assert study.result(2).manifest["near_optimal"]["parts"] == approx({"Rent": 12, "Upkeep": 18})
    rent, upkeep = dd.report_charts(study)["Cost, by part"].data
    assert list(rent.x) == ["optimum", "least x", "most x"]
    assert upkeep.y[[0, 2]] == approx([12, 18])


def test_an_added_index_is_weighted_as_in_the_objective(explore):
    def futures(base):
        Futures = dd.Set(members=["low", "high"])

        @dd.parameter(Futures)
        def Chance(f):
            return dd.cases((f == "low", 0.75), otherwise=0.25)

        dd.add_index(Futures, to=base.Buy, weight=Chance)

    study = explore(of=["Buy[*, dear, *]", "Buy[high, dear, *]"], variants=[futures])
    assert study.ranges["most"].to_list() == approx([5 / 3, 20 / 3])
    assert study.summary["cost"][-1] == approx(55)
    dd.write_report(study.result(-1), study.folder / "plan.html")


def test_the_command_prints_saves_and_charts_the_ranges(shop, tmp_path):
    out = tmp_path / "out"
    command = "near-optimal", shop[0], "--model", shop[1], "--of", "Buy", "--out", out
    command += "--where", "Shop=cheap", "--within"
    assert dieter(*command, "10%").stdout.splitlines()[-3].split()[1:] == ["10", "5", "10", "10"]
    content = dieter_json(*command, "10,2")
    assert content["solved"] == 2 and [row["least"] for row in content["ranges"]] == approx([9, 5])
    assert pl.read_csv(out / "ranges.csv")["least"].to_list() == approx([9, 5])
    study = dd.load_study(out)
    assert study.value("Bill").filter(end="least")["value"].to_list() == approx([51, 55])
    wide, narrow, mark = dd.report_charts(study)["Near the optimum"].data
    assert [*wide.base, *wide.x, *narrow.base, *narrow.x, *mark.x] == approx([5, 5, 9, 1, 10])
    assert dd.export(study, tmp_path / "all.xlsx") == []


def test_an_end_without_a_bound_or_an_optimum_has_no_number(explore, tmp_path):
    def loose(base):
        dd.Variable(lower=1, name="Idle")

    study = explore(of="Idle", variants=[loose])
    assert study.ranges.select("least", "most").rows() == [(1, None)]
    assert study.summary["status"][-1] == "unbounded"
    dd.write_report(study, tmp_path / "page.html")
    study = explore(of="Buy", settings={"growth": 100})
    assert study.summary["status"].to_list() == ["infeasible", "skipped", "skipped"]
    dd.write_report(study, tmp_path / "page.html")


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"of": "Buyy"}, "did you mean 'Buy'"),
        ({"of": "Price"}, "no variable, expression or report"),
        ({"of": "Buy[cheap]"}, r"write Buy\[Shop, Day\]"),
        ({"of": "Buy[cheep, *]"}, "did you mean 'cheap'"),
        ({"of": "Buy", "by": "Twon"}, "did you mean 'Town'"),
        ({"of": "Buy[cheap, *]", "where": {"Town": "Bree"}}, "nothing to explore"),
        ({"of": "Largest"}, "not linear"),
        ({"of": "Worth"}, "not linear"),
        ({"of": "Fixed"}, "the same in every plan"),
        ({"of": "Buy", "within": -1}, "no percentage"),
        ({"of": "Buy", "within": "five"}, "no percentage"),
        ({"of": []}, "nothing to explore"),
    ],
)
def test_a_bad_question_is_refused_before_any_solve(explore, tmp_path, keywords, said):
    with pytest.raises(dd.DieterError, match=said):
        explore(variants=[reported], **keywords)
    assert not (tmp_path / "o").exists()
