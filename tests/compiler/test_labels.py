"""Conditions on labels, above all on those that are numbers."""

import pytest
from helpers import model_of, rows_of

from dieter_dsl import build

MODEL = """
Jobs = Set()
Years = Set(ordered=True)
Months = Set(members=[11, 12, 1], ordered=True)
Crews = Set(members=["north", "south"])
Sites = Set(members=["pit"])
Places = Crews | Sites
Pairs = Set(Jobs, Places)
Life = Parameter(default=20)
Pay = Parameter(Jobs, default=1)
Start = Parameter(values=Years, default=2030)
x = Variable({over}, lower=0)
@constraint({over}, where=lambda k: {condition})
def r(k):
    return x[k] >= 1
@minimize
def cost():
    return Sum(x[k] for k in {over})
"""
DATA = {"Jobs": [1, 2, 9, 10, 2020], "Years": [2020, 2030, 2040], "Pairs": [(1, "north")]}


@pytest.fixture
def chosen(tmp_path):
    def members_and_warnings(over, condition):
        problem = build(DATA, model_of(tmp_path, MODEL.format(over=over, condition=condition)))
        members = {name[2:-1] for name in rows_of(problem._program)}
        # Each condition leaves some of the model's tables unused.
        return members, [w.what for w in problem.warnings if "has no effect" not in w.what]

    return members_and_warnings


@pytest.mark.parametrize(
    ("over", "condition", "members"),
    [
        ("Jobs", "k <= 9", "1 2 9"),
        ("Jobs", "k < 9", "1 2"),
        ("Jobs", "k > 5", "9 10 2020"),
        ("Jobs", "Count(j < k for j in Jobs) == 3", "10"),
        ("Years", "k >= 2025", "2030 2040"),
        ("Years", "k <= 3000", "2020 2030 2040"),
        ("Years", "between(2021, k, 2030)", "2030"),
        ("Years", "k > Start", "2040"),
        ("Years", "k - 1 == 2020", "2030"),
        ("Years", "k - 1 >= 2020", "2030 2040"),
        ("Years", "k + 1 <= 2040", "2020 2030"),
        ("Years", "k + Life / 10 == Years.last", "2020"),
        ("Years", "cases((k == 2020, 2040), otherwise=k - 1) == Years.last", "2020"),
        ("Crews", 'size(Pairs[:, "pit"]) == 0', "north south"),
        ("Months", "k <= 12", "11 12"),
        ("Places", '(k != "pit") & (k != "pit")', "north south"),
        ("Crews", '~Jobs.has(7) & (k == "north")', "north"),
    ],
)
def test_a_condition_on_labels_picks_these_members(chosen, over, condition, members):
    assert chosen(over, condition) == (set(members.split()), [])


@pytest.mark.parametrize(
    ("over", "condition", "said"),
    [
        ("Years", "k == 1", "'1' is not in Years"),
        ("Years", "k + 1 == 11", "'11' is not in Years"),
        ("Crews", "Pairs.has(3, k)", "'3' is not in Jobs"),
        ("Jobs", "given(Pay[3])", "'3' is not in Jobs"),
    ],
)
def test_a_label_that_cannot_match_is_a_warning(chosen, over, condition, said):
    assert chosen(over, condition) == (set(), [f"{said}, so it never matches."])


@pytest.mark.parametrize("distance", ["10", "Life"])
def test_a_lead_that_looks_like_a_number_of_years_is_a_warning(chosen, distance):
    _, warnings = chosen("Years", f"k + {distance} <= 2040")
    assert warnings == [
        f"`k + {distance}` counts steps of Years, whose labels are 10 or more apart."
    ]
