"""Electric vehicles and heat pumps, on cases worked by hand. A year has 100 hours."""

import pytest
from pytest import approx

from dieter_dsl import DataError

NODES = "Node,NodeType,Region A,TxZone,N B,TxZone,N"
# At A, power costs 10 in the first of two steps and 100 in the second. At B it costs 50.
SYSTEM = {
    "nodes": NODES,
    "technologies": """Node,Tech,Dispatchable,New,MaxCapacity,VariableCost
        A,coal,1,0,999,10 A,oil,1,0,999,100 B,gas,1,0,999,50""",
    "capacity_derating": "Hour,A/coal 1,1 2,0",
}


@pytest.fixture
def step():
    return 2


def cars(run, step, node="A", plug=(0.01, 0), battery=1, hybrid=0, load=0, ev=0.001):
    """A thousand cars, which drive at 4 MW in all in the second step."""
    return run(
        "electric_vehicles",
        load={"A": [0, load], "B": [0, 0]},
        ev_fleets=f"""Node,EV,EvShare,EvCapacity,EvEfficiency,EvFeedCost,EvType,EvFuel
            {node},van,1,{battery * step},0.64,5,{hybrid},300""",
        ev_power=f"Hour,{node}/van 1,{plug[0]} 2,{plug[1]}",
        ev_demand=f"Hour,{node}/van 1,0 2,{0.004 * step}",
        settings={"ev": ev},
        step=step,
        **SYSTEM,
    )


@pytest.mark.slow
@pytest.mark.parametrize(("node", "price"), [("A", 10), ("B", 50)])
def test_cars_charge_at_their_node_for_what_they_drive(run, step, node, price):
    result = cars(run, step, node)
    assert result.objective == approx(50 * 5 * price)
    assert result.scalar("YearlyVehicleCharging") == approx(50 * 5)
    assert result.scalar("YearlyDemand") == approx(50 * 5)
    assert result.warnings == []


@pytest.mark.parametrize(("hybrid", "price"), [(0, 1000), (1, 300)])
@pytest.mark.parametrize("limit", [{"plug": (0.00375, 0)}, {"battery": 0.003}])
def test_what_plug_or_battery_cannot_give_is_fuel_or_shortfall(run, step, limit, hybrid, price):
    result = cars(run, step, hybrid=hybrid, **limit)
    assert result.objective == approx(50 * (3.75 * 10 + 1 * price))
    assert result.scalar("YearlyVehicleShortfall") == approx(50 * (1 - hybrid))


def test_cars_feed_the_grid_up_to_their_plugs(run, step):
    result = cars(run, step, plug=(0.1, 0.002), load=7)
    assert result.objective == approx(50 * ((4 + 2 / 0.8) / 0.8 * 10 + 2 * 5 + 5 * 100))


def test_no_cars_cost_nothing_and_add_no_rows(run):
    result = cars(run, 1, ev=0)
    assert (result.objective, len(result.value("EV_L"))) == (0, 0)


def pumps(run, step, outside=0, store=0, power=99, heat=50, air=(-23.15, 1.85)):
    """The buildings need 12 MW of heat in the second step. The sink is at 300 K."""
    return run(
        "heat_pumps",
        load={"A": [0, 0], "B": [0, 0]},
        buildings=f"""Node,BuildingType,AreaFloor,MaxLevel,TemperatureSink,TemperatureSource
            A,flat,4800,{store * step},26.85,-3.15""",
        heat_technologies=f"HeatingType,DynamicEfficiency,Outside pump,0.4,{outside}",
        heating=f"""Node,BuildingType,HeatingType,HeatShare,HeatMaxPower,StaticEfficiency
            A,flat,pump,0.5,{power},0.9""",
        heat_demand=f"Hour,A/flat 1,0 2,{0.007 * step}",
        dhw_demand=f"Hour,A/flat 1,0 2,{0.003 * step}",
        temperature=f"Hour,A/pump 1,{air[0]} 2,{air[1]}",
        settings={"heat": heat},
        step=step,
        **SYSTEM,
    )


@pytest.mark.parametrize(("outside", "cop"), [(0, 0.4 * 300 / 30), (1, 0.4 * 300 / 25)])
def test_a_pump_performs_by_the_temperature_of_its_source(run, step, outside, cop):
    result = pumps(run, step, outside)
    assert result.scalar("YearlyHeatPumpPower") == approx(50 * 12 / cop)
    assert result.scalar("YearlyDemand") == approx(50 * 12 / cop)
    assert result.objective == approx(50 * 12 / cop * 100)
    assert result.warnings == []


def test_stored_heat_fades_by_the_hour(run, step):
    kept = 8 * 0.9**step
    assert pumps(run, step, store=8).objective == approx(50 * (8 / 4 * 10 + (12 - kept) / 4 * 100))


def test_heat_beyond_the_pumps_power_falls_short(run, step):
    result = pumps(run, step, power=2)
    assert result.objective == approx(50 * (2 * 100 + 4 * 1000))
    assert result.scalar("YearlyHeatShortfall") == approx(50 * 4)


def test_a_source_as_warm_as_the_sink_is_refused(run):
    with pytest.raises(DataError, match="no colder than its TemperatureSink"):
        pumps(run, 1, outside=1, air=(0, 280))
