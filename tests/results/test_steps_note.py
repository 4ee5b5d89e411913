"""Wherever a short run's yearly figures are shown, so are the steps that stand for the year."""

import polars as pl
import pytest
from helpers import dieter, dieter_json, run_in_this_process, write_model

import dieter_dsl as dd
from dieter_dsl.results.steps import run_note, steps_note
from dieter_dsl.studies import sweeps

MODEL = """
    length = Parameter(default=1)
    Steps = Set(table="need", key="Step", ordered=True, step=length)
    Need = Parameter(Steps, table="need", merge="sum")
    price = Parameter(default=1)
    Buy = Variable(Steps, lower=Need)

    @minimize
    def Cost():
        "Cost of a year."
        return 8760 / (length * size(Steps)) * Sum(price * Buy[s] for s in Steps)
"""
TWO_DAYS = "The first 48 steps of the data (48 h in all) stand for the year."


def case(steps):
    return {"need": pl.DataFrame({"Step": range(1, steps + 1), "Need": 1.0})}


@pytest.fixture
def model(tmp_path):
    return write_model(tmp_path, MODEL)


@pytest.mark.parametrize(
    ("steps", "keywords", "note"),
    [
        (8760, {}, None),
        (8784, {"hours": 8784}, None),
        (365, {"settings": {"length": 24}}, None),
        (8760, {"hours": 48}, TWO_DAYS),
        (8760, {"resolution": "6h"}, "1,460 merged steps of 6 h stand for the year."),
        (168, {}, "The steps of the data (168 h in all) stand for the year."),
    ],
)
def test_the_note_is_true_of_the_run(model, steps, keywords, note):
    assert steps_note(dd.solve(case(steps), model, **keywords)) == note


def test_a_model_that_speaks_of_no_year_is_not_said_to_stand_for_one(tmp_path):
    model = write_model(tmp_path, MODEL.replace("of a year", "in all"))
    assert steps_note(dd.solve(case(9), model)) is None
    assert steps_note(dd.solve(case(9), model, hours=4)).startswith("Only the first 4 steps")


def test_a_short_year_and_held_capacities_are_told_but_are_no_other_steps(tmp_path):
    text = MODEL.replace("step=length", "step=length, year=span").replace(
        "    length =", '    Size = Variable(lower=1, role="capacity")\n    length ='
    )
    text = text.replace("    length =", "    span = Parameter(default=8760)\n    length =")
    model = write_model(tmp_path, text.replace("8760 /", "Size + span /"))
    free = dd.solve(case(9), model, settings={"span": 9})
    assert run_note(free).endswith("The yearly figures are for 9 h, which is span.")
    held = dd.solve(case(9), model, fix=free)
    assert "yearly figures" not in run_note(held)
    compared = str(dd.compare(free, held))
    assert "The capacities are held" in compared and "different steps" not in compared


def test_printouts_and_pages_carry_it(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sweeps, "run_locally", run_in_this_process)
    (tmp_path / "case").mkdir()
    case(100)["need"].write_csv("case/need.csv")
    common = "case", "--model", model, "--hours"
    assert TWO_DAYS in dieter("solve", *common, 48, "--out", "a").stdout
    assert TWO_DAYS in dieter("sweep", *common, 48, "--grid", "price=1,2", "--out", "s").stdout
    dieter("solve", *common, 24, "--out", "b")
    for source in "a", "s", dd.compare("a", "b"):
        assert TWO_DAYS in dd.write_report(source, "page.html").read_text("utf-8")
    differing, same = (dieter("compare", "a", other).stdout for other in ("b", "s/price=2"))
    assert f"A: {TWO_DAYS}" in differing and "Warning: A and B are solved on different" in differing
    assert TWO_DAYS in same and "Warning" not in same
    assert "different steps" in dieter_json("compare", "a", "b")["notes"][0]
