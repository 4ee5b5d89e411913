"""What holds for all the shipped variants."""

import itertools
import shutil

import polars as pl
import pytest
from helpers import EXAMPLE, SHARED, dieter, dieter_json, needs_shared
from pytest import approx

from dieter_dsl import DataError, ModelError, load_model, solve
from dieter_dsl.language.loading import shipped_variants
from dieter_dsl.language.units import check_units
from dieter_dsl.typeset import check_symbols

NAMES = sorted(shipped_variants())
CONFLICTS = {
    ("as_published", "h2_balance"): "GasStorageIn",
    ("cyclic_storage", "store_levels"): "by its column Cyclic",
    ("exact_balance", "line_losses"): "a surplus would burn",
}
PAIRS = [pair for pair in itertools.combinations(NAMES, 2) if pair not in CONFLICTS]
NEED_DATA = ["inertia", "line_losses", "rez_transmission", "unit_commitment"]
SETTINGS = {
    "carbon_budget": {"CarbonBudget": 4e6},
    "electric_vehicles": {"ev": 0.1},
    "heat_pumps": {"heat": 20},
}
EXACT = {"time_limit": 60, "options": {"mip_rel_gap": 0}}


@pytest.fixture(scope="module")
def full_case(tmp_path_factory):
    """The example, with data for every variant."""
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("full") / "case")
    dispatchable, coal = pl.col("Dispatchable") == 1, pl.col("Tech") == "coal"
    additions = {
        "arcs": {"LineLoss": 0.04, "MaxArcExpansion": 900, "Reactance": 2},
        "storages": {"Cyclic": 1, "StandingLoss": 0.001, "ChargeEfficiency": 0.9},
        "regions": {"InertiaRequirement": 2000},
        "technologies": {
            "InertiaConstant": pl.when(dispatchable).then(5),
            "UnitSize": pl.when(coal).then(500),
            "StartCost": pl.when(coal).then(20_000),
            "MinUpTime": pl.when(coal).then(4),
            "LeastCapacity": pl.when(pl.col("Tech") == "solar").then(50),
        },
    }
    for table, columns in additions.items():
        path = folder / f"{table}.csv"
        pl.read_csv(path).with_columns(**columns).write_csv(path)
    (folder / "rez_arcs.csv").write_text("Node,From,To\ncoast,north,centre\n")
    (folder / "weather.csv").write_text("Weather,Probability\n2011,0.4\n2012,0.6\n")
    tables = {
        "ev_fleets": "Node,EV,EvShare,EvCapacity north,van,1,0.05",
        "buildings": "Node,BuildingType,AreaFloor,MaxLevel,TemperatureSink,TemperatureSource "
        "south,flat,1e8,900,50,10",
        "heat_technologies": "HeatingType,DynamicEfficiency ground,0.45",
        "heating": "Node,BuildingType,HeatingType,HeatShare,HeatMaxPower south,flat,ground,1,900",
    }
    for table, text in tables.items():
        (folder / f"{table}.csv").write_text(text.replace(" ", "\n"))
    series = {
        "inflow": ("north/pumped_hydro", 50),
        "hourly_cost": ("north/hydro", 2),
        "ev_power": ("north/van", 0.004),
        "ev_demand": ("north/van", 0.0003),
        "heat_demand": ("south/flat", 2e-5),
    }
    hours = pl.read_csv(folder / "load.csv", columns=["Hour"])
    for table, (heading, value) in series.items():
        hours.with_columns(pl.lit(value).alias(heading)).write_csv(folder / f"{table}.csv")
    for path in folder.glob("*.csv"):  # four days are quicker to read than a year
        if (frame := pl.read_csv(path)).columns[0] == "Hour":
            frame.head(96).write_csv(path)
    return folder


def optimum(case, model, variants):
    settings = {key: value for name in variants for key, value in SETTINGS.get(name, {}).items()}
    result = solve(
        case, model, variants=variants, settings=settings, hours=4, resolution=2, **EXACT
    )
    assert result.status == "optimal"
    return result.objective


def test_the_listing_gives_each_variant_by_topic_with_its_description():
    lines = dieter("variants").stdout.splitlines()
    rows = [line.split(maxsplit=2) for line in lines]
    assert sorted(name for name, _, _ in rows) == NAMES
    topics = [topic for _, topic, _ in rows]
    assert topics == sorted(topics)
    assert "Other" not in topics
    assert all(line.endswith(".") and len(line) <= 130 for line in lines)
    entries = dieter_json("variants")["variants"]
    assert [[e["name"], e["topic"], e["description"]] for e in entries] == sorted(rows)


@pytest.mark.slow
def test_only_three_published_rows_and_two_hourly_rates_waive_the_unit_check(base):
    waived = {
        (name, c.name)
        for name in NAMES
        for c in load_model(base, [name]).components.values()
        if c.variant and not getattr(c, "check_units", True)
    }
    rows = "RampingUpLimits", "RampingDownLimits", "MaxCapFactorH2_G2P"
    compounded = {("store_levels", "Retention"), ("heat_pumps", "HeatRetention")}
    assert waived == {("as_published", row) for row in rows} | compounded


@pytest.mark.slow
@pytest.mark.parametrize("pair", PAIRS, ids="+".join)
def test_two_variants_give_the_same_model_in_either_order_and_it_solves(base, full_case, pair):
    assert load_model(base, pair).components == load_model(base, pair[::-1]).components
    assert optimum(full_case, base, pair) > 0


@pytest.mark.parametrize("side", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_all_variants_check_and_solve_together_in_either_order(base, full_case, side):
    names = [name for name in NAMES if name not in {pair[side] for pair in CONFLICTS}]
    model = load_model(base, names)
    check_units(model)
    check_symbols(model)
    assert model.components == load_model(base, names[::-1]).components
    settings = {key: value for own in SETTINGS.values() for key, value in own.items()}
    assert solve(full_case, model, settings=settings, hours=2, **EXACT).status == "optimal"


@pytest.mark.parametrize("weather", [[], pytest.param(["weather_years"], marks=pytest.mark.slow)])
def test_with_each_day_as_its_own_period_the_optimum_stays(base, full_case, weather):
    others = ("as_published", "cyclic_storage", "line_losses", "unit_commitment", "weather_years")
    model = load_model(base, [name for name in NAMES if name not in others] + weather)
    settings = {key: value for own in SETTINGS.values() for key, value in own.items()}
    plain, linked = (
        solve(full_case, model, settings=settings, resolution=12, periods=periods).objective
        for periods in (None, 4)
    )
    assert linked == approx(plain)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("pair", "reason"), CONFLICTS.items())
def test_variants_that_conflict_say_why(base, pair, reason, order):
    first, second = pair[::order]
    with pytest.raises(ModelError, match=f"the variants .* and .* conflict.*{reason}"):
        load_model(load_model(base, [first]), [second])


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [*NEED_DATA, "arc_limits", "power_flow", "hourly_costs", "electric_vehicles", "heat_pumps"],
)
def test_without_its_data_a_variant_changes_nothing_and_says_so(base, name):
    result = solve(EXAMPLE, base, variants=[name], hours=4, resolution=2, **EXACT)
    assert result.objective == approx(optimum(EXAMPLE, base, []))
    (warning,) = result.warnings
    assert f"the variant {name} changes nothing" in warning


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("case", [*(f"mixed-{number}" for number in range(1, 7)), "nem"])
def test_the_five_research_variants_leave_a_reference_case_as_it_was(base, case):
    plain, varied = (
        solve(SHARED / "cases" / case, base, variants=variants, hours=4, **EXACT)
        for variants in ([], [*NEED_DATA, "h2_balance"])
    )
    assert varied.objective == approx(plain.objective)


def test_the_carbon_budget_has_to_be_given(base):
    with pytest.raises(DataError, match="--set CarbonBudget=VALUE"):
        solve(EXAMPLE, base, variants=["carbon_budget"], hours=4)


def test_the_shadow_price_of_carbon_is_the_cost_of_switching_fuel(run, step):
    result = run(
        "carbon_budget",
        load={"A": [10]},
        technologies="""Node,Tech,Dispatchable,New,MaxCapacity,VariableCost,CarbonContent,Efficiency
            A,coal,1,0,50,10,0.4,0.5 A,hydro,1,0,50,50,0,1""",
        settings={"CarbonBudget": 400},
        step=step,
    )
    assert result.value("YearlyEmissions").item() == approx(400)
    assert result.value("CarbonShadowPrice").item() == approx((50 - 10) / 0.8)


def test_unserved_energy_is_reported_for_a_year(run, step):
    technologies = "Node,Tech,Dispatchable,New,MaxCapacity A,hydro,1,0,7"
    result = run("unserved_energy", load={"A": [10, 5]}, technologies=technologies, step=step)
    assert result.value("UnservedEnergy")["value"].item() == approx(3 * 50)
    assert result.objective_parts["LostLoadCost"] == approx(3 * 50 * 15000)
