"""The network's variants, on cases worked by hand. A year has 100 hours."""

import pytest
from pytest import approx

from dieter_dsl import DataError

NODES = "Node,NodeType,Region A,TxZone,N B,TxZone,N C,TxZone,N"
PLANTS = "Node,Tech,Dispatchable,New,MaxCapacity,VariableCost"
CHEAP_AT_A = f"{PLANTS} A,coal,1,0,1000,10 B,oil,1,0,1000,100"
A_TO_B = "From,To A,B B,A"


@pytest.fixture
def step():
    return 2


def prices(result):
    return {node: price for node, _, price in result.value("Price").rows()}


def both_ways(heading, *links):
    rows = [f"{a},{b},{rest} {b},{a},{rest}" for a, b, rest in (x.split(",", 2) for x in links)]
    return " ".join([f"From,To,{heading}", *rows])


def two_zones(run, *variants, demand=(100,), **tables):
    """Power costs 10 at A, and 100 at B, where the demand is."""
    load = {"A": [0] * len(demand), "B": demand, "C": [0] * len(demand)}
    return run(*variants, load=load, nodes=NODES, technologies=CHEAP_AT_A, **tables)


@pytest.mark.parametrize("x", [1, 1e-6, 1e4])
def test_the_short_side_of_a_triangle_takes_two_thirds_and_limits_the_trade(run, step, x):
    arcs = both_ways("TransferCapacity,Reactance", f"A,B,40,{x}", f"B,C,99,{x}", f"A,C,99,{x}")
    result = two_zones(run, "power_flow", "zone_exports", arcs=arcs, step=step)
    assert result.objective == approx(100 * (60 * 10 + 40 * 100))
    # One more MW at C comes half from each side, which leaves the full arc as it is.
    assert prices(result) == approx({"A": 10, "B": 100, "C": 55})


def test_an_arc_without_a_reactance_is_controlled(run):
    arcs = both_ways("TransferCapacity,Reactance", "A,B,40,1", "B,C,50,", "A,C,99,1")
    assert two_zones(run, "power_flow", arcs=arcs).objective == approx(100 * (90 * 10 + 10 * 100))


def test_parallel_lines_share_a_flow_by_reactance_beside_a_link(run, step):
    lines = """From,To,Line,LineCapacity,Reactance
        A,B,short,30,1 B,A,long,500,3 A,B,cable,25,"""
    result = two_zones(run, "power_flow", arcs=A_TO_B, lines=lines, step=step)
    flows = {line: mwh / step for _, _, line, _, mwh in result.value("LINE_FLOW").rows()}
    assert flows == approx({"short": 30, "long": -10, "cable": 25})
    assert result.objective == approx(100 * (65 * 10 + 35 * 100))
    assert result.value("ArcCapacity")["value"].to_list() == [555, 555]


def test_a_phase_shifter_moves_flow_to_its_line(run, step):
    lines = "From,To,Line,LineCapacity,Reactance,ShiftFlow A,B,weak,30,1, A,B,strong,99,1,15"
    result = two_zones(run, "power_flow", arcs=A_TO_B, lines=lines, step=step)
    assert result.objective == approx(100 * (75 * 10 + 25 * 100))


def test_each_island_has_its_own_flows(run):
    result = run(
        "power_flow",
        load={"A": [0], "B": [100], "C": [0], "D": [8], "E": [1]},
        nodes=f"{NODES} D,TxZone,N E,TxZone,N",
        technologies=f"{CHEAP_AT_A} C,coal,1,0,99,20 E,oil,1,0,99,30",
        arcs=both_ways("TransferCapacity,Reactance", "A,B,40,1", "C,D,50,7"),
    )
    assert result.objective == approx(100 * (40 * 10 + 60 * 100 + 8 * 20 + 30))


GROWING = "From,To,Line,LineCapacity,LineExpansionCost,LineRating,LineLength"


@pytest.mark.parametrize(
    ("column", "cell", "settings", "built"),
    [
        ("MaxLineCapacity", "", {}, 180),
        ("MaxLineCapacity", 70, {}, 50),
        ("MinLineCapacity", 300, {}, 280),
        ("Budgeted", 1, {"MaxGridVolume": 300}, 30),
        ("Budgeted", 1, {"MaxGridInvestment": 280}, 40),
        ("Budgeted", 0, {"MaxGridVolume": 300}, 180),
    ],
)
def test_a_line_grows_within_its_limits(run, column, cell, settings, built):
    lines = f"{GROWING},{column} B,A,new,20,7,0.5,10,{cell}"
    result = two_zones(run, "power_flow", arcs=A_TO_B, lines=lines, settings=settings)
    sent = min(100, (20 + built) / 2)
    assert result.objective == approx(7 * built + 100 * (sent * 10 + (100 - sent) * 100))


def test_a_lines_hourly_rating_holds_both_ways_unless_the_reverse_has_its_own(run, step):
    tables = {
        "arcs": A_TO_B,
        "lines": "From,To,Line,LineCapacity,ReverseRating B,A,one,40, B,A,two,10,0.1",
        "line_rating": "Hour,B/A/one,B/A/two 1,0.5,1 2,1.5,1",
    }
    result = two_zones(run, "power_flow", demand=(100, 100), step=step, **tables)
    assert result.objective == approx(50 * (82 * 10 + 118 * 100))


def test_a_one_way_line_loses_and_costs_a_share_of_what_is_sent(run, step):
    lines = "From,To,Line,LineCapacity,ReverseRating,LineEfficiency,LineCost A,B,dc,500,0,0.8,2"
    result = two_zones(run, "power_flow", arcs=A_TO_B, lines=lines, step=step)
    assert result.objective == approx(100 * 125 * (10 + 2))
    assert result.warnings == []


def test_a_lossy_line_that_can_run_backwards_gets_a_warning(run):
    lines = "From,To,Line,LineCapacity,LineEfficiency A,B,dc,500,0.8"
    (warning,) = two_zones(run, "power_flow", arcs=A_TO_B, lines=lines).warnings
    assert "a gain when it runs backwards" in warning


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        ("From,To,TransferCapacity A,B,5 B,A,5", "has a capacity or expansion of its own"),
        ("From,To,Reactance A,B,1 B,A,1", "has a Reactance of its own"),
        ("From,To,Reactance A,B, B,A, A,C, C,A,2", "does not have the Reactance of its reverse"),
    ],
)
def test_what_would_be_ignored_on_an_arc_is_refused(run, arcs, message):
    with pytest.raises(DataError, match=message):
        two_zones(run, "power_flow", arcs=arcs, lines="From,To,Line,LineCapacity A,B,one,5")


@pytest.mark.parametrize("others", [[], ["power_flow"]])
def test_an_arc_grows_to_its_limit_and_carries_its_hourly_rating(run, step, others):
    heading = "TransferCapacity,CapAdd_N_IC_EXP,TransExpansionCost,MaxArcExpansion"
    tables = {"arcs": both_ways(heading, "A,B,20,5,7,30"), "arc_rating": "Hour,A/B 1,0.5 2,1.2"}
    result = two_zones(run, "arc_limits", *others, demand=(100, 100), step=step, **tables)
    assert result.objective == approx(7 * 25 + 50 * (85 * 10 + 115 * 100))


def test_subsidised_output_sets_a_negative_price_when_no_surplus_can_be_dumped(run, step):
    case = {"load": {"A": [10]}, "technologies": f"{PLANTS} A,waste,1,0,30,-5", "step": step}
    assert run(**case).objective == approx(100 * 30 * -5)
    result = run("exact_balance", **case)
    assert result.objective == approx(100 * 10 * -5)
    assert prices(result) == approx({"A": -5})


TURBINE = "Node,Tech,H2Type,OvernightCost,Lifetime,FuelCost A,turbine,G2P,1,1,30"


def test_a_hydrogen_turbine_serves_a_neighbour(run, step):
    case = {
        "load": {"A": [5], "B": [20], "C": [0]},
        "nodes": NODES,
        "technologies": f"{PLANTS} B,oil,1,0,1000,100",
        "hydrogen": TURBINE,
        "arcs": both_ways("TransferCapacity", "A,B,50"),
        "step": step,
    }
    assert run(**case).objective == approx(5 + 100 * (5 * 30 + 20 * 100))
    assert run("zone_exports", **case).objective == approx(25 + 100 * 25 * 30)


def test_a_negative_load_is_exported(run):
    case = {"load": {"A": [-30], "B": [100], "C": [0]}, "nodes": NODES}
    tables = {"technologies": CHEAP_AT_A, "arcs": both_ways("TransferCapacity", "A,B,50")}
    assert run("zone_exports", **case, **tables).objective == approx(100 * (20 * 10 + 50 * 100))


def test_zones_that_share_a_demand_do_not_pass_power_through_it(run):
    result = run(
        "zone_exports",
        load={"A": [0], "B": [20]},
        nodes="Node,NodeType,Region,DemandZone A,TxZone,N, B,TxZone,N, C,TxZone,N,A",
        technologies=f"{PLANTS} C,coal,1,0,1000,1 B,oil,1,0,1000,100",
        hydrogen=TURBINE.replace("G2P,1,", "G2P,9999,"),
        arcs=both_ways("TransferCapacity", "A,B,50"),
    )
    # C has no arc, so its coal cannot reach B.
    assert result.objective == approx(100 * 20 * 100)
