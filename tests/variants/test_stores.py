"""The stores' variants, on cases worked by hand. A year has 100 hours."""

import pytest
from pytest import approx

from dieter_dsl import DataError

# The sun shines in the first of two steps, for free. Oil costs 100.
PLANTS = """Node,Tech,Dispatchable,New,MaxCapacity,VariableCost
    A,sun,0,0,1000,0 A,oil,1,0,1000,100"""


@pytest.fixture
def step():
    return 2


def day_and_night(run, *variants, store, sun=(1, 0), load=(0, 50), step=1, **tables):
    """One store, which by default exists and is too large to matter."""
    columns = {"Node": "A", "Tech": "lake", "New": 0, "MaxCapacity": 1000, "MaxEnergy": 1000}
    columns |= {"StartLevel": 0} | store
    storages = " ".join(",".join(map(str, row)) for row in (columns, columns.values()))
    case = {"load": {"A": load}, "wind": {"A/sun": sun}, "technologies": PLANTS, "step": step}
    return run(*variants, storages=storages, **case, **tables)


def oil(result):
    """In MW, summed over the steps."""
    return result.scalar("TechGeneration", "oil") / 50


def test_a_reservoir_keeps_what_it_can_of_its_inflow_and_spills_the_rest(run, step):
    store = {"MaxEnergy": 20 * step, "SpillCost": 3, "ChargeRatio": 0}
    inflow = f"Hour,A/lake 1,{45 * step} 2,{8 * step}"
    variants = "reservoirs", "store_charging"
    result = day_and_night(run, *variants, store=store, load=(10, 50), inflow=inflow, step=step)
    # Whatever is not kept is let through the turbine, as spilling costs money.
    assert result.objective == approx(50 * 22 * 100)
    store |= {"MaxCapacity": 21}
    result = day_and_night(run, *variants, store=store, load=(10, 50), inflow=inflow, step=step)
    assert result.scalar("YearlySpill", "A", "lake") == approx(50 * (45 - 21 - 13))
    assert result.objective == approx(50 * (29 * 100 + 11 * 3))


def test_each_way_has_its_own_efficiency_power_and_cost(run, step):
    store = {"ChargeEfficiency": 0.8, "DischargeEfficiency": 0.5, "MaxCapacity": 40}
    store |= {"ChargeRatio": 1.5, "ChargeCost": 1, "VariableCost": 7}
    result = day_and_night(run, "store_charging", store=store, step=step)
    assert result.objective == approx(50 * (60 * 1 + 24 * 7 + 26 * 100))


@pytest.mark.parametrize(("table", "short"), [("charge_derating", 30), ("discharge_derating", 20)])
def test_each_way_has_its_own_hourly_derating(run, table, short):
    derating = {table: "Hour,A/lake 1,0.2 2,0.3"}
    result = day_and_night(run, "store_charging", store={"MaxCapacity": 100}, **derating)
    assert oil(result) == approx(short)


@pytest.mark.parametrize(("least", "most", "built"), [("", "", 100), (130, "", 130), ("", 60, 60)])
def test_a_charger_is_built_apart(run, step, least, most, built):
    store = {"ChargeEfficiency": 0.5, "OvernightCostCharger": 9, "Lifetime": 1, "MaxCapacity": 50}
    store |= {"MinChargerCapacity": least, "MaxChargerCapacity": most}
    result = day_and_night(run, "store_charging", store=store, step=step)
    assert result.scalar("StorageChargingPower", "lake") == approx(built)
    assert result.objective == approx(9 * built + 50 * 100 * max(0, 50 - built / 2))


def test_a_reserve_counts_stored_energy_at_the_efficiency_of_discharging(run):
    store = {"DischargeEfficiency": 0.25, "StartLevel": 1, "New": 1, "MaxEnergy": ""}
    store |= {"OvernightCostPower": 0, "OvernightCostEnergy": 1, "Lifetime": 1}
    regions = "Region,ReserveRequirement N,1010"
    result = day_and_night(run, "store_charging", store=store, load=(0, 0), regions=regions)
    assert result.objective == approx(10 / 0.25)


@pytest.mark.parametrize("stretch", [1, 3])
def test_a_standing_loss_compounds_over_the_length_of_a_step(run, step, stretch):
    store = {"StandingLoss": 0.1, "MaxEnergy": 40 * step}
    stretches = f"Hour,StepStretch 1,1 2,{stretch}"
    result = day_and_night(run, "store_levels", store=store, step=step, step_stretch=stretches)
    assert oil(result) == approx(50 - 40 * 0.9 ** (step * stretch) / stretch)


@pytest.mark.parametrize(
    ("store", "given"),
    [
        ({}, 0),
        ({"StartLevel": 0.5}, 20),
        ({"Cyclic": 1}, 40),
        ({"Cyclic": 1, "StandingLoss": 0.25}, 30),
        ({"InitialLevel": 12}, 12),
        ({"InitialLevel": 12, "StandingLoss": 0.25}, 12),
    ],
)
def test_what_a_store_can_give_before_the_sun_rises(run, store, given):
    store = {"MaxEnergy": 40, **store}
    result = day_and_night(run, "store_levels", store=store, sun=(0, 1), load=(50, 0))
    assert oil(result) == approx(50 - given)


@pytest.mark.parametrize(("free", "given"), [(0, 0), (1, 12)])
def test_only_a_free_end_lets_a_store_run_down(run, free, given):
    store = {"InitialLevel": 12, "FreeEnd": free}
    assert oil(day_and_night(run, "store_levels", store=store, sun=(0, 0))) == approx(50 - given)


@pytest.mark.parametrize(
    ("tables", "given"),
    [
        ({"pinned_level": "Node,Tech,Hour,PinnedLevel A,lake,1,17"}, 17),
        ({"level_ceiling": "Hour,A/lake 1,0.75 2,1"}, 30),
        ({"level_floor": "Hour,A/lake 1,0 2,0.1"}, 36),
    ],
)
def test_a_level_is_pinned_or_bounded(run, tables, given):
    store = {"MaxEnergy": 40, "CapAdd_N_STO_E": 40, "FreeEnd": 1}
    assert oil(day_and_night(run, "store_levels", store=store, **tables)) == approx(50 - given)


def test_a_cyclic_store_with_a_start_is_refused(run):
    with pytest.raises(DataError, match="lake at A is Cyclic"):
        day_and_night(run, "store_levels", store={"Cyclic": 1, "InitialLevel": 3})


@pytest.mark.parametrize("others", [[], ["h2_balance"]])
@pytest.mark.parametrize(
    ("columns", "cells", "pinned", "tonnes"),
    [
        ("Cyclic", "0", "", 10),
        ("Cyclic", "1", "", 5),
        ("Cyclic,StandingLoss", "1,0.5", "", 10),
        ("InitialLevel", "7", "", 7),
        ("InitialLevel,FreeEnd", "7,1", "", 0),
        ("Cyclic", "1", "A,cave,1,4", 9),
    ],
)
def test_the_gas_store_that_serves_a_morning(run, others, columns, cells, pinned, tonnes):
    """The morning burns 5 t, and a tonne of storage costs 1."""
    blank = "," * cells.count(",")
    result = run(
        "store_levels",
        *others,
        load={"A": [50, 0]},
        wind={"A/sun": [0, 1]},
        technologies=PLANTS,
        hydrogen=f"""Node,Tech,H2Type,OvernightCost,Lifetime,H2Conversion,{columns}
            A,in,P2G,0,1,20,{blank} A,out,G2P,0,1,10,{blank} A,cave,GasStorage,1,1,,{cells}""",
        pinned_level=f"Node,Tech,Hour,PinnedLevel {pinned}",
    )
    # With a free end, the gas that is not needed is burnt rather than stored.
    assert result.objective == approx(tonnes)
