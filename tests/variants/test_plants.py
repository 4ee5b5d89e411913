"""The plants' variants, on cases worked by hand. A year has 100 hours."""

import pytest
from pytest import approx

PLANTS = """Node,Tech,Dispatchable,OvernightCost,Lifetime,VariableCost
    A,coal,1,2,1,10 A,gas,1,3,1,40"""


@pytest.fixture
def step():
    return 2


def test_an_hourly_cost_changes_the_merit_order_of_one_step(run, step):
    costs = "Hour,A/coal 1,-1 2,50"
    case = {"load": {"A": [5, 5]}, "technologies": PLANTS, "step": step}
    result = run("hourly_costs", hourly_cost=costs, **case)
    assert result.objective == approx(5 * (2 + 3) + 50 * 5 * (9 + 40))


def test_a_store_pays_the_hourly_cost_of_each_way(run):
    result = run(
        "hourly_costs",
        load={"A": [0, 5]},
        technologies=PLANTS,
        storages="Node,Tech,New,MaxCapacity,MaxEnergy A,lake,0,9,99",
        hourly_cost="Hour,A/coal,A/lake 1,0,999 2,50,4",
        hourly_charge_cost="Hour,A/lake 1,3 2,999",
    )
    assert result.objective == approx(5 * 2 + 50 * 5 * (10 + 3 + 4))


def test_least_sizes_are_built_and_what_must_run_does(run, step):
    result = run(
        "plant_limits",
        load={"A": [5, 5]},
        technologies="""Node,Tech,Dispatchable,OvernightCost,Lifetime,VariableCost,LeastCapacity
            A,coal,1,2,1,10, A,gas,1,3,1,40,8""",
        storages="""Node,Tech,OvernightCostPower,OvernightCostEnergy,Lifetime,VariableCost,\
LeastCapacity,LeastSize A,cell,7,11,1,999,2,3""",
        must_run="Hour,A/gas 1,0.25 2,0",
        step=step,
    )
    assert result.objective == approx(5 * 2 + 8 * 3 + 2 * 7 + 3 * 11 + 50 * (2 * 40 + 8 * 10))


@pytest.mark.parametrize(
    ("limits", "member", "gas"),
    [(",4", "coal,2,", 3), ("300,", "gas,,1", 3), (",100", "coal,,0.5", 3), (",", "coal,1,1", 0)],
)
def test_a_group_keeps_its_total(run, step, limits, member, gas):
    result = run(
        "plant_limits",
        load={"A": [5]},
        technologies=PLANTS,
        groups=f"Group,AtLeast,AtMost some,{limits}",
        group_members=f"Group,Node,Tech,CapacityWeight,OutputWeight some,A,{member}",
        step=step,
    )
    assert result.objective == approx(gas * (3 + 100 * 40) + (5 - gas) * (2 + 100 * 10))
