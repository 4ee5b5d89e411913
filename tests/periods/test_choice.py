"""Which periods are chosen, and a user's own."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from helpers import EXAMPLE
from seasonal_shop import seasons, values

from dieter_dsl import DataError, build, load_result, solve


@pytest.mark.parametrize(("count", "length"), [(1, "day"), (8, "day"), (3, "week")])
def test_each_series_keeps_its_yearly_total_and_its_range(shop, count, length):
    case = seasons()
    result = solve(case, shop, periods=count, period_length=length)
    weights = values(result, "Weight")
    assert weights.sum() == pytest.approx(120)
    assert result.manifest["periods"]["count"] == count
    for name in "Need", "Sun":
        typical = values(result, name)
        assert weights @ typical == pytest.approx(case[name].sum())
        assert case[name].min() <= typical.min() <= typical.max() <= case[name].max()


def test_the_days_of_the_highest_need_and_of_the_least_sun_stay_as_they_are(shop):
    case = seasons() | {"Sun": np.full(120, 0.5)}
    case["Need"][41], case["Sun"][80:84] = 13, 0
    year = solve(case, shop, periods=8).on_calendar()
    assert values(year, "Need")[40:44].tolist() == case["Need"][40:44].tolist()
    assert values(year, "Sun")[80:84].tolist() == [0] * 4


def test_the_choice_is_repeatable_and_does_not_follow_the_settings(shop):
    runs = [solve(seasons(), shop, periods=6, settings={"fuel": fuel}) for fuel in (8, 80)]
    assert runs[0].value("typical_period").equals(runs[1].value("typical_period"))


def test_days_that_are_all_alike_still_give_the_number_asked_for(shop):
    case = seasons() | {"Need": np.ones(120), "Sun": np.tile([0, 1, 1, 0], 30)}
    result = solve(case, shop, periods=5)
    assert result.manifest["periods"]["count"] == 5
    assert result.objective == pytest.approx(solve(case, shop).objective)


def test_given_weights_add_up_in_the_periods(shop):
    case = seasons() | {"Weight": np.tile([1.0, 2, 3, 4], 30)}
    result = solve(case, shop, periods=4)
    assert values(result, "Weight") @ values(result, "Need") == pytest.approx(
        case["Weight"] @ case["Need"]
    )


def test_own_periods_come_from_a_file_and_a_saved_result_maps_back(tmp_path, shop):
    (tmp_path / "days.csv").write_text("Period,Typical\n1,2\n2,2\n3,01-03\n4,2\n", "utf-8")
    case = seasons(4)
    solve(case, shop, periods=tmp_path / "days.csv").save(tmp_path / "out")
    result = load_result(tmp_path / "out")
    assert values(result, "Weight").tolist() == [3] * 4 + [1] * 4
    need = case["Need"].reshape(4, 4)[[1, 1, 2, 1]].ravel()
    assert result.on_calendar().value("Need").rows() == list(enumerate(need, 1))


def test_whole_weights_give_a_calendar(shop):
    result = solve(seasons(), shop, periods=pd.DataFrame({"Period": [2, 15], "Weight": [14, 16]}))
    typical = result.value("typical_period")["value"].to_list()
    assert (typical.count(2), typical[0], typical[13], typical[-1]) == (14, 2, 15, 2)
    assert not result.warnings


def test_other_weights_close_each_period_on_itself(shop):
    result = solve(seasons(), shop, periods={2: 14.5, 15: 15.5})
    assert "keeps nothing longer" in result.warnings[0]
    assert values(result, "Weight").tolist() == [14.5] * 4 + [15.5] * 4
    net = values(result, "made") + values(result, "bought") - values(result, "Need")
    assert net.reshape(2, 4).sum(axis=1) == pytest.approx([0, 0], abs=1e-7)


@pytest.mark.parametrize(
    ("run", "message"),
    [
        ({"periods": 31}, "from 1 to 30"),
        ({"periods": 0}, "from 1 to 30"),
        ({"periods": 2.5}, "neither a whole number nor a table"),
        ({"periods": "24d"}, "there is no file 24d"),
        ({"period_length": "week"}, "give --periods N too"),
        ({"periods": 2, "period_length": "10h"}, "multiple of 6h"),
        ({"periods": {31: 1}}, "31 is no whole period"),
        ({"periods": {3: -1}}, "no number above 0"),
        ({"periods": {"Period": [1, 1], "Weight": [1, 2]}}, "listed twice"),
        ({"periods": {"Period": [1], "Typical": [1]}}, "no row for period 2"),
        ({"periods": {"Period": [1], "Count": [1]}}, "Period and Typical"),
        ({"start": 121}, "no step of the data"),
        ({"start": "02-15"}, "after the data"),
        ({"start": "01-02 03:00"}, "within a step"),
        ({"start": "July"}, "neither a step nor a date"),
        ({"start": 118, "hours": 4}, "the data has 3 from step 118"),
    ],
)
def test_bad_options_say_what_would_serve(shop, run, message):
    with pytest.raises(DataError, match=message):
        build(seasons(), shop, **run)


@pytest.mark.parametrize("start", [9, "9", "01-03", "2030-01-03 00:00", date(2030, 1, 3)])
@pytest.mark.parametrize("stamped", [False, True])
def test_start_moves_the_window_by_step_or_by_date(shop, start, stamped):
    case = seasons(4)
    if stamped:
        case["Steps"] = [datetime(2030, 1, 1) + timedelta(hours=6 * k) for k in range(16)]
    result = solve(case, shop, start=start, hours=3)
    assert values(result, "Need").tolist() == case["Need"][8:11].tolist()


@pytest.mark.slow
def test_24_days_come_within_2_percent_of_the_example_s_year():
    assert solve(EXAMPLE, periods=24).objective == pytest.approx(4_458_480_255, rel=0.02)
