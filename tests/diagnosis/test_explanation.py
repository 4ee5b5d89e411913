"""What a user is told when there is no optimum."""

import json
import shutil

import polars as pl
import pytest
from helpers import EXAMPLE, SHARED, dieter, dieter_json, needs_shared, write_model

from dieter_dsl import DieterError, SolverError, load_result, solve
from dieter_dsl.solvers.conflicts import subsystems, timeline
from dieter_dsl.solvers.watch import OutOfTime

column = pl.col


def copy_of(source, folder):
    folder.mkdir()
    for file in source.iterdir():
        shutil.copyfile(file, folder / file.name)
    return folder


def edit(path, **columns):
    if path.suffix == ".csv":
        pl.read_csv(path, infer_schema_length=None).with_columns(**columns).write_csv(path)
    else:
        pl.read_parquet(path).with_columns(**columns).write_parquet(path)


@pytest.fixture
def case(tmp_path):
    return copy_of(EXAMPLE, tmp_path / "case")


@pytest.fixture
def overbuilt(case):
    edit(case / "technologies.csv", CapAdd_N_TECH=pl.when(column("Tech") == "coal").then(3000))
    return case


@pytest.fixture
def solved(tmp_path):
    def run(source, tables=None, **arguments):
        return solve(tables or {}, write_model(tmp_path, source), time_limit=20, **arguments)

    return run


def inputs_of(result):
    return [(entry["name"], entry["try"]) for entry in result.manifest["explanation"]["inputs"]]


def test_an_earlier_build_above_its_limit_is_traced_to_both_cells(overbuilt):
    done = dieter("solve", overbuilt, "--hours", 24)
    assert done.exit_code == 1
    for line in (
        "1 row and 1 bound cannot hold together.",
        "CapAdd_N_TECH[centre, coal] = 3000, too high? "
        "(technologies.csv, row 4, column CapAdd_N_TECH)",
        "MaxCapacity[centre, coal] = 2500, too low? (technologies.csv, row 4, column MaxCapacity)",
        "Capacity[n, t] <= MaxCapacity[n, t]",
        "MaxCapacityBound[centre, coal]: N_TECH[centre, coal] <= -500",
        "N_TECH[n, t] >= 0",
    ):
        assert line in done.stdout


def test_the_conflict_is_in_the_json_the_folder_and_the_error(overbuilt, tmp_path):
    printed = dieter_json("solve", overbuilt, "--hours", 24, "--out", tmp_path / "out")
    assert (printed["status"], printed["conflict"]) == ("infeasible", ["MaxCapacityBound"])
    manifest = json.loads((tmp_path / "out" / "manifest.json").read_text("utf-8"))
    assert manifest["explanation"] == printed["explanation"]
    result = load_result(tmp_path / "out")
    assert result.conflict == ["MaxCapacityBound"]
    with pytest.raises(SolverError, match="CapAdd_N_TECH"):
        result.value("G")


@pytest.mark.slow
def test_the_search_can_be_turned_off_and_says_when_its_time_ran_out(overbuilt):
    silent = solve(overbuilt, hours=24, explain_time=0)
    assert (silent.status, silent.conflict, silent.explanation) == ("infeasible", [], "")
    printed = dieter_json("solve", overbuilt, "--hours", 24, "--explain-time", 1e-9)
    assert printed["conflict"] == [] and printed["explanation"]["timed_out"]
    assert "ran out. Allow more with --explain-time" in printed["explanation"]["text"]
    with pytest.raises(DieterError, match="0 or more"):
        solve(overbuilt, hours=24, explain_time=-1)


@pytest.mark.slow
@pytest.mark.parametrize("window", [timeline.WINDOW_NONZEROS, 1000])
def test_a_target_beyond_the_build_limits_blames_both_on_one_screen(case, window, monkeypatch):
    monkeypatch.setattr(timeline, "WINDOW_NONZEROS", window)
    limit = pl.when(column("Dispatchable") == 0).then(1000).otherwise("MaxCapacity")
    edit(case / "technologies.csv", MaxCapacity=limit)
    result = solve(case, hours=24, time_limit=20)
    assert result.conflict[0] == "MinRESsystem" and "MaxCapacityBound" in result.conflict
    assert inputs_of(result)[0] == ("MinimumRenewShare", "lower")
    assert "MaxCapacity[coast, wind] = 1000, too low?" in result.explanation
    assert len(result.explanation.splitlines()) <= 40


def spike(case, load, zone, hour, size):
    for table in ("technologies.csv", "storages.csv"):
        edit(case / table, MaxCapacity=column("MaxCapacity").fill_null(9000))
    edit(case / load, **{zone: pl.when(column("Hour") == hour).then(size).otherwise(zone)})


@pytest.mark.parametrize("window", [timeline.WINDOW_NONZEROS, 1000])
def test_one_impossible_hour_is_found_alone(case, window, monkeypatch):
    monkeypatch.setattr(timeline, "WINDOW_NONZEROS", window)
    (case / "hydrogen.csv").unlink()
    spike(case, "load.csv", "south", 30, 900_000)
    result = solve(case, hours=48, time_limit=20)
    assert inputs_of(result)[0] == ("Load[south, 30]", "lower")
    labels = [entry["labels"] for entry in result.manifest["explanation"]["constraints"]]
    assert {text.partition("Hour ")[2] for text in labels} == {"", "30"}


@pytest.mark.slow
@needs_shared
def test_one_impossible_hour_is_found_in_a_real_network(tmp_path):
    case = copy_of(SHARED / "cases" / "nem", tmp_path / "nem")
    spike(case, "load.parquet", "TAS", 30, 90_000)
    mainland = (column("From") != "TAS") & (column("To") != "TAS")
    edit(case / "arcs.csv", TransExpansionCost=pl.when(mainland).then("TransExpansionCost"))
    result = solve(case, hours=48, time_limit=120, explain_time=120)
    assert inputs_of(result)[0] == ("Load[TAS, 30]", "lower")
    assert "EnergyBalance [TAS]; Hour 30" in result.explanation


@pytest.mark.slow
@needs_shared
def test_a_yearly_target_is_explained_from_the_ray_that_proved_it(tmp_path):
    case = copy_of(SHARED / "cases" / "nem", tmp_path / "nem")
    is_capped = (column("New").cast(int) == 1) & (column("Renewable").cast(int) == 1)
    caps = pl.when(is_capped).then(100).otherwise(column("MaxCapacity").cast(float))
    edit(case / "technologies.csv", MaxCapacity=caps)
    result = solve(case, hours=48, settings={"MinimumRenewShare": 90}, time_limit=120)
    assert (result.status, result.manifest["algorithm"]) == ("infeasible", "dieter-ipm")
    assert result.conflict[:2] == ["MinRESsystem", "MaxCapacityBound"]
    target, cap, *_ = result.manifest["explanation"]["inputs"]
    assert (target["name"], target["try"]) == ("MinimumRenewShare", "lower")
    assert (cap["value"], cap["try"]) == ("100", "higher") and cap["name"].endswith("_New]")
    assert not result.manifest["explanation"]["timed_out"]


STOCK = """
    Days = Set(table="days", key="Day", ordered=True)
    Need = Parameter(Days, table="days")
    Yield = Parameter(Days, table="days", default=1)
    budget = Parameter(default=10)
    x = Variable(Days, lower=0)

    @constraint(Days)
    def Meet(d):
        return Yield[d] * x[d] >= Need[d]

    @constraint
    def Budget():
        return Sum(x[d] for d in Days) <= budget

    @minimize
    def Cost():
        return Sum(x[d] for d in Days)
"""


def test_steps_are_given_as_ranges(solved):
    days = range(1, 21)
    needs = [2 * (5 <= day <= 9 or day == 14) for day in days]
    result = solved(STOCK, {"days": pl.DataFrame({"Day": days, "Need": needs})})
    assert "Meet Day 5-9, 14 (6 rows)" in result.explanation
    assert "budget = 10, too low? (the default)" in result.explanation


def test_a_row_without_variables_is_named_with_the_zero_that_emptied_it(solved):
    days = pl.DataFrame({"Day": [1, 2, 3], "Need": [1, 5, 1], "Yield": [1, 0, 1]})
    result = solved(STOCK, {"days": days})
    assert result.conflict == ["Meet"]
    assert "1 row cannot hold." in result.explanation
    assert "Meet[2]: 0 >= 5" in result.explanation
    assert set(inputs_of(result)) == {("Yield[2]", "higher"), ("Need[2]", "lower")}


RANGE = """
    least = Parameter()
    most = Parameter()
    x = Variable({bounds})

    @constraint
    def Within():
        return {row}

    @minimize
    def Cost():
        return x
"""


@pytest.mark.parametrize(
    ("bounds", "row", "names", "said"),
    [
        ("lower=least, upper=most", "x >= 0", [], "x >= least, so x >= 7"),
        ("", "between(least, x, most)", ["Within"], "Within: 7 <= x <= 3"),
        ("upper=most", "between(least, x, 9)", ["Within"], "x <= most, so x <= 3"),
        ("lower=least", "Min(most, 50) >= x", ["Within"], "Within: x <= 3"),
        ("lower=sqrt(least)", "x / most**2 <= 0.1", ["Within"], "x >= sqrt(least)"),
    ],
)
def test_crossed_limits_are_named_wherever_they_are_written(solved, bounds, row, names, said):
    source = RANGE.format(bounds=bounds, row=row)
    result = solved(source, settings={"least": 7, "most": 3})
    assert result.conflict == names
    assert said in result.explanation
    assert set(inputs_of(result)) == {("least", "lower"), ("most", "higher")}


CRATES = """
    order = Parameter()
    small = Variable(lower=0, integer=True)
    large = Variable(lower=0, integer=True)

    @constraint
    def Fill():
        return 4 * small + 6 * large == order

    @constraint
    def Fleet():
        return small + large <= 100

    @minimize
    def Cost():
        return small + large
"""


def test_a_conflict_that_fractions_would_solve_says_so(solved):
    result = solved(CRATES, settings={"order": 9})
    assert result.conflict == ["Fill"]
    assert "can hold with fractions, but not with whole numbers" in result.explanation
    assert "small is a whole number" in result.explanation
    assert inputs_of(result) == [("order", None)]
    assert result.manifest["explanation"]["irreducible"]


def test_a_conflict_that_is_not_yet_the_smallest_says_so(solved, monkeypatch):
    def too_late(*_):
        raise OutOfTime

    monkeypatch.setattr(subsystems, "status_of", too_late)
    result = solved(CRATES, settings={"order": 9})
    assert set(result.conflict) == {"Fill", "Fleet"}
    assert "some of it may be innocent" in result.explanation


def test_a_negative_cost_names_the_variable_that_runs_away_and_the_cell(case):
    slip = (column("Node") == "south") & (column("Tech") == "gas_turbine")
    cost = column("OvernightCost")
    edit(case / "technologies.csv", OvernightCost=pl.when(slip).then(-cost).otherwise(cost))
    done = dieter("solve", case, "--hours", 6)
    assert done.exit_code == 1
    assert "N_TECH [south, gas_turbine] goes up" in done.stdout
    first_input = done.stdout.partition("likeliest first:\n")[2].splitlines()[0]
    assert "OvernightCost[south, gas_turbine] = -550000, too low?" in first_input
    assert "technologies.csv, row 8, column OvernightCost" in first_input


@pytest.mark.parametrize("integer", [False, True])
def test_all_that_run_away_together_are_named_and_no_others(solved, integer):
    source = f"""
        price = Parameter()
        rent = Parameter()
        sold = Variable(lower=0, integer={integer})
        stock = Variable()
        idle = Variable(lower=0)

        @constraint
        def Balance():
            return stock == 5 - sold

        @maximize
        def Profit():
            return price * sold - rent * (idle + 1)
    """
    result = solved(source, settings={"price": 2, "rent": 3})
    moves = [(v["name"], v["direction"]) for v in result.manifest["explanation"]["variables"]]
    assert (result.status, moves) == ("unbounded", [("sold", "up"), ("stock", "down")])
    assert inputs_of(result) == [("price", "lower")]
