"""What a year of a pathway closes is not reopened in silence."""

import pytest
from helpers import dieter, write_model

import dieter_dsl as dd

FLEET = """
    Vans = Set(members=["old", "new"])
    Need = Parameter()
    Upkeep = Parameter(default=1)
    Most = Parameter()
    Owned = Parameter(Vans, default=0)
    Run = Variable(Vans, lower=0)

    @subset(Vans)
    def ForSale(v):
        return v == "new"

    @constraint
    def Enough():
        return Sum(Run[v] + Owned[v] for v in Vans) >= Need

    @constraint(where=given(Most))
    def AtMost():
        return 2 * Run["old"] <= 2 * Most

    @minimize
    def Cost():
        return Upkeep * Run["old"] + 7 * Run["new"]

    @carry(ForSale, into=Owned, lifetime=5)
    def Kept(v):
        return Run[v]
"""


@pytest.fixture
def old_vans(tmp_path):
    def run(*years, **keywords):
        cases = {2030 + 10 * n: case for n, case in enumerate(years)}
        study = dd.pathway(cases, write_model(tmp_path, FLEET), out=tmp_path / "out", **keywords)
        return study.value("Run").filter(Vans="old")["value"].to_list(), study

    return run


@pytest.mark.parametrize("limit", [{"Most": 10}, {}])
def test_reopening_is_warned_of_and_can_be_ruled_out(old_vans, limit):
    years = [{"Need": need, **limit} for need in (10, 2, 6)]
    kept, study = old_vans(*years)
    assert kept == [10, 2, 6]
    (warning,) = study.warnings
    assert "2050 reopens" in warning and "Run[old] from 2 in 2040 to 6" in warning
    assert dd.load_study(study.folder).warnings == study.warnings
    assert dieter("report", study.folder).exit_code == 0
    assert "2050 reopens" in (study.folder / "report.html").read_text("utf-8")
    kept, study = old_vans(*years, stay_closed=True)
    assert (kept, study.warnings) == ([10, 2, 2], ())
    assert study.summary["objective"].to_list() == [10, 2, 2 + 4 * 7]


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        ([{"Need": 4, "Most": 10}, {"Need": 20, "Most": 13}], [4, 7]),
        ([{"Need": 4, "Most": 0}, {"Need": 9, "Most": 10}], [0, 9]),
        ([{"Need": 4, "Most": 10}, {"Need": 9, "Most": 6}], [4, 4]),
        ([{"Need": 4}, {"Need": 9}], [4, 9]),
    ],
)
def test_only_what_has_closed_is_held_back(old_vans, years, expected):
    assert old_vans(*years, stay_closed=True)[0] == expected


def test_what_is_free_to_keep_has_not_closed(old_vans):
    years = [{"Need": need, "Most": 10, "Upkeep": 0} for need in (0, 10)]
    kept, study = old_vans(*years, stay_closed=True)
    assert (kept[1], study.warnings) == (10, ())
