"""Dieter.jl's folders ev and heat."""

import pytest
from pytest import approx

from dieter_dsl import solve
from dieter_dsl.energy.importing import import_case

SOURCE = {
    "base/technologies.csv": """Technologies,Region,Dispatchable,OvernightCost,Lifetime,VariableCost
        gas,A,1,0,1,10 gas,B,1,0,1,50""",
    "base/load.csv": "Nodes,TimeIndex,Load A,1,3 A,2,3 B,1,1 B,2,1",
    "ev/ev.csv": """EV,MarginalCost,Efficiency,EvCapacity,EvShare,EvType,EvFuel
        van,40,0.64,0.05,1,1,1000""",
    "ev/ev_power.csv": "van 0.01 0 0.01",
    "ev/ev_demand.csv": "van 0 0.004 0",
    "heat/buildings.csv": """BuildingType,AreaFloor,MaxLevel,TemperatureSink,TemperatureSource
        flat,2400,0,26.85,-3.15""",
    "heat/heat.csv": """BuildingType,HeatingType,HeatMaxPower,HeatShare
        flat,air,9,0.5 flat,soil,9,0.5""",
    "heat/heat_technologies.csv": """HeatingType,StaticEfficiency,DynamicEfficiency,Outside
        air,0.99,0.4,1 soil,0.99,0.4,0""",
    "heat/heat_demand.csv": "flat 0 0.007",
    "heat/dhw_demand.csv": "flat 0 0.003",
    "heat/temperature.csv": "air 0 -23.15",
}


def imported(folder, changes=None):
    for name, text in (SOURCE | (changes or {})).items():
        (file := folder / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text("\n".join(text.split()) + "\n")
    return import_case(folder / "source", folder / "case")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "energy"),
    [({}, 0), ({"ev": 0.001}, 4 / 0.8), ({"heat": 100}, 12 / 4 + 12 / 2.4)],
)
def test_they_are_spread_as_the_load_is_and_wait_for_their_settings(tmp_path, settings, energy):
    imported(tmp_path)
    result = solve(tmp_path / "case", settings={"hours_in_year": 2, **settings})
    assert result.manifest["variants"] == ["electric_vehicles", "heat_pumps"]
    assert result.objective == approx((8 + energy) * (0.75 * 10 + 0.25 * 50))


def test_a_folder_whose_series_end_early_is_left_out_by_name(tmp_path):
    notes = imported(tmp_path, {"ev/ev_power.csv": "van 0.01"})
    assert "The folder ev: ev_power is shorter than the load." in notes.left_out
    assert solve(tmp_path / "case").manifest["variants"] == ["heat_pumps"]
