"""Timestamps over a whole calendar year give each step the weight 1."""

import pandas as pd
import pytest
from data_helpers import dieter_model, the_fault

from dieter_dsl import load_result, solve
from dieter_dsl.data import load_case


def system(times):
    """10 MW throughout."""
    hours = (times[1] - times[0]) / pd.Timedelta("1h") if hasattr(times, "month") else 24
    plant = {"Dispatchable": 1, "Renewable": 0, "New": 0, "MaxCapacity": 20, "VariableCost": 1}
    return {
        "nodes": [{"Node": "A", "NodeType": "TxZone", "Region": "N"}],
        "technologies": [{"Node": "A", "Tech": "gas", **plant}],
        "load": pd.DataFrame({"Hour": times, "A": 10 * hours}),
    }


def steps(start, end, freq="h", leap_day=True, **options):
    times = pd.date_range(start, end, freq=freq, inclusive="left", **options)
    return times if leap_day else times[(times.month != 2) | (times.day != 29)]


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        (steps("2032", "2033"), 8784),
        (steps("2032", "2033", "D"), 8784),
        (steps("2031-07-01", "2032-07-01", "30min"), 8784),
        (steps("2032", "2033", tz="Australia/Brisbane"), 8784),
        (steps("2031", "2033", "6h"), 8772),
        (steps("2031", "2032"), None),
        (steps("2032", "2032-04"), None),
        (steps("2032", "2033", leap_day=False), None),
        (steps("2032", "2033", "D", leap_day=False), None),
        (steps("2032", "2033", leap_day=False) + pd.Timedelta("1h"), None),
        (steps("2032", "2033", leap_day=False, tz="Pacific/Auckland"), None),
        (steps("2032-02-28", "2032-03-02", leap_day=False), None),
    ],
)
def test_whole_years_set_the_length_of_a_year(times, hours):
    case = load_case(dieter_model(), system(times))
    assert case.settings.get("hours_in_year") == hours
    assert not case.warnings


@pytest.mark.slow
@pytest.mark.parametrize(("leap_day", "energy"), [(True, 87_840), (False, 87_600)])
def test_a_year_has_the_energy_of_its_steps_and_a_result_their_times(tmp_path, leap_day, energy):
    solve(system(steps("2032", "2033", "12h", leap_day)), resolution="1d").save(tmp_path / "out")
    result = load_result(tmp_path / "out")
    assert result.value("YearlyLoad").item() == pytest.approx(energy)
    assert result.value("G")["Hour"][59] == ("2032-02-29 00:00" if leap_day else "2032-03-01 00:00")


def test_only_the_leap_day_may_be_absent():
    times = steps("2032", "2033")
    fault = the_fault(system(times[(times.month != 2) | (times.day != 28)]))
    assert "goes from 2032-02-27 23:00 to 2032-02-29 00:00" in fault


@pytest.mark.parametrize(
    ("times", "settings"),
    [(range(366), {"time_ratio": 24}), (steps("2032", "2033", "D"), {"hours_in_year": 8760})],
)
def test_a_leap_year_that_counts_as_a_common_one_gets_a_warning(times, settings):
    (warning,) = load_case(dieter_model(), system(times), settings=settings).warnings
    assert "set hours_in_year to 8784" in warning.fix
