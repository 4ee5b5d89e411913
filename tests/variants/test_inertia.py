import pytest
from pytest import approx

from dieter_dsl import DataError, cases, expression, pathway

COLUMNS = (
    "Node,Tech,Dispatchable,New,MaxCapacity,VariableCost,InertiaConstant,UnitSize,MinStableGen"
)
GAS = "A,gas,1,0,50,20,5,,"


def windy(run, *plants, variants=("inertia",), requirement=400, **options):
    """Free wind covers the load, so all the cost is that of inertia."""
    return run(
        *variants,
        load={"A": [100, 100], "B": [0, 0]},
        wind={"A/wind": [1, 1]},
        nodes="Node,NodeType,Region A,TxZone,N B,TxZone,S",
        regions=f"Region,InertiaRequirement N,{requirement} S,",
        technologies=" ".join([COLUMNS, "A,wind,0,0,1000,0,,,", *plants]),
        **options,
    )


def condenser(cost, constant=2, node="A"):
    columns = "Node,Tech,OvernightCost,Lifetime,InertiaConstant,CapAdd_N_SYNC"
    return f"{columns} {node},condenser,{cost},1,{constant},25"


def test_plant_runs_for_inertia_and_condensers_give_the_rest(run, step):
    result = windy(run, GAS, syncons=condenser(1000), step=step)
    # A MW s costs 100 * 20 / 5 = 400 from gas, up to 250; then 500 from condensers: 75 MW, 25 old.
    assert result.objective == approx(100 * 20 * 50 + 1000 * 50)
    assert result.value("CondenserCapacity")["value"].item() == approx(75)
    assert result.value("Carried_N_SYNC")["value"].item() == approx(50)


def test_cheap_condensers_replace_the_plant(run, step):
    assert windy(run, GAS, syncons=condenser(600), step=step).objective == approx(600 * (200 - 25))


def test_another_regions_machines_do_not_count(run):
    result = windy(
        run, GAS, "B,hydro,1,0,900,0,9,,", syncons=condenser(1, node="B"), requirement=200
    )
    assert result.objective == approx(100 * 20 * 200 / 5)


def test_a_store_counts_while_it_gives_power(run, step):
    storages = (
        "Node,Tech,New,MaxCapacity,MaxEnergy,VariableCost,InertiaConstant A,dam,0,500,9000,1,4"
    )
    # It gives 400 / 4 MW all year, and pumps as much; both are charged.
    assert windy(run, storages=storages, step=step).objective == approx(100 * 2 * 100)


def test_a_hydrogen_turbine_counts_while_it_runs(run, step):
    hydrogen = "Node,Tech,H2Type,OvernightCost,Lifetime,FuelCost,InertiaConstant A,gt,G2P,7,1,3,8"
    assert windy(run, hydrogen=hydrogen, step=step).objective == approx(50 * (7 + 100 * 3))


def test_a_third_variant_lets_committed_units_count_in_full(run):
    def committed_inertia(base):
        @expression(base.Nodes_Dispatch, base.Hours, replace=True)
        def Spinning(n, t, h):
            output = base.G[n, t, h] / base.time_ratio
            return cases((base.Clusters.has(n, t), base.Online[n, t, h]), otherwise=output)

    units = "A,gas,1,0,100,20,5,50,0.2"
    both = "inertia", "unit_commitment"
    # 400 MW s need 80 MW of output, or two units that are on at 10 MW each.
    assert windy(run, units, variants=both).objective == approx(100 * 20 * 80)
    assert windy(run, units, variants=(committed_inertia, *both)).objective == approx(100 * 20 * 20)


def test_a_requirement_that_nothing_can_meet_is_refused_by_name(run):
    with pytest.raises(DataError, match=r"regions\.csv.*N has an InertiaRequirement, but nothing"):
        windy(run, "A,gas,1,0,50,20,,,")


def test_a_condenser_without_inertia_gets_a_warning(run):
    result = windy(run, GAS, syncons=condenser(1, constant=""), requirement=100)
    assert any("condenser at A has no InertiaConstant" in text for text in result.warnings)


@pytest.mark.slow
def test_a_pathway_carries_condensers_into_later_years(base, tmp_path):
    def year(requirement):
        return {
            "nodes": [{"Node": "A", "NodeType": "TxZone", "Region": "N"}],
            "regions": [{"Region": "N", "InertiaRequirement": requirement}],
            "technologies": [
                {"Node": "A", "Tech": "hydro", "Dispatchable": 1, "New": 0, "MaxCapacity": 9}
            ],
            "syncons": [
                {
                    "Node": "A",
                    "Tech": "c",
                    "OvernightCost": 60,
                    "Lifetime": 20,
                    "InertiaConstant": 2,
                }
            ],
            "load": {"Hour": [1], "A": [1]},
            "interest": 0,
        }

    years = {2030: year(400), 2040: year(500)}
    study = pathway(years, base, variants=["inertia"], out=tmp_path / "out", time_limit=30)
    assert study.summary["objective"].to_list() == approx([200 * 60 / 20, 50 * 60 / 20])
