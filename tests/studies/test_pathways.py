"""With no interest, an annuity is the overnight cost over the lifetime."""

import json

import numpy as np
import polars as pl
import pytest
from helpers import dieter, dieter_json

import dieter_dsl as dd
from dieter_dsl.language.components import ReportDef
from dieter_dsl.language.storing import model_hash, to_plain
from dieter_dsl.results import manifest
from dieter_dsl.solvers import Solver
from dieter_dsl.studies import directory

WHOLE = dd.load_model()
# Storing the other reports would take most of these tests' time.
REPORTS = [c.name for c in WHOLE.components.values() if type(c) is ReportDef]
MODEL = dd.load_model(WHOLE, [[dd.drop(*REPORTS)]])
HASH, PLAIN = model_hash(MODEL), to_plain(MODEL)


def town(load, old=0, **gas):
    """One node and a year of two steps. Old plant costs 5 + 2 · 2 = 9 a MW if it runs."""
    new = {"OvernightCost": 1500, "Lifetime": 15, "FixedCost": 10, "VariableCost": 1} | gas
    existing = {"New": 0, "MaxCapacity": old, "FixedCost": 5, "VariableCost": 2}
    return {
        "nodes": [{"Node": "A", "NodeType": "TxZone", "Region": "R"}],
        "technologies": [
            {"Node": "A", "Tech": "gas", "Dispatchable": 1} | new,
            {"Node": "A", "Tech": "old", "Dispatchable": 1} | existing,
        ],
        "load": {"Hour": [1, 2], "A": [load, load]},
        "interest": 0,
        "hours_in_year": 2,
    }


CHEAPER = {"OvernightCost": 600, "Lifetime": 20, "FixedCost": 4}
BY_HAND = {
    2030: town(100, old=20),
    2040: town(130, old=10, CapAdd_N_TECH=5, **CHEAPER),
    2045: town(130, **CHEAPER),
}


def islands(load=100, battery=(), zone=()):
    """Two sunny steps and two dark ones, which take every kind of build to serve."""
    life = {"Lifetime": 20, "StartLevel": 0}
    gas = {"Node": "A", "H2Conversion": 10} | life
    costs = {"OvernightCostPower": 20, "OvernightCostEnergy": 40, "FixedCost": 1}
    return {
        "nodes": [
            {"Node": "A", "NodeType": "TxZone", "Region": "R"},
            {"Node": "B", "NodeType": "TxZone", "Region": "R"},
            {"Node": "Z", "NodeType": "REZone", "Region": "R", "NodePromote": "B"}
            | {"TotalBuildCap": 50, "REZExpansionCost": 150}
            | dict(zone),
        ],
        "arcs": {"From": ["A", "B"], "To": ["B", "A"], "TransExpansionCost": [200, 200]},
        "technologies": [
            {"Node": "Z", "Tech": "pv", "Dispatchable": 0, "OvernightCost": 100, "Lifetime": 20}
        ],
        "storages": [
            {"Node": "A", "Tech": "cell", "MaxCapacity": 30} | costs | life | dict(battery)
        ],
        "hydrogen": [
            gas | {"Tech": "in", "H2Type": "P2G", "OvernightCost": 120},
            gas | {"Tech": "out", "H2Type": "G2P", "OvernightCost": 140, "FixedCost": 2},
            gas | {"Tech": "cave", "H2Type": "GasStorage", "OvernightCost": 160},
        ],
        "load": {"Hour": [1, 2, 3, 4], "A": [load] * 4, "B": [0] * 4},
        "availability": {"Hour": [1, 2, 3, 4], "Z/pv": [1, 1, 0, 0]},
        "interest": 0,
        "hours_in_year": 4,
    }


PLANT = 200 * 5 + 30 * 2 + 60 * 2 + 70 * 6 + 70 * 9 + 14 * 8
NETWORK = 200 * 4 + 150 * 3


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Stores only the tables that are read here, and encodes the model once."""
    index = manifest._index

    def few_tables(model, has_duals):
        tables = index(model, has_duals).items()
        return {
            n: t
            for n, t in tables
            if t["kind"] == "report" or n.startswith(("CapAdd", "Host", "N_"))
        }

    monkeypatch.setattr(manifest, "_index", few_tables)
    monkeypatch.setattr(manifest, "model_hash", lambda _: HASH)
    monkeypatch.setattr(directory, "model_hash", lambda _: HASH)
    monkeypatch.setattr("dieter_dsl.results.result.to_plain", lambda _: PLAIN)
    return lambda cases, **more: dd.pathway(cases, MODEL, out=tmp_path / "o", time_limit=30, **more)


def column(study, name):
    return study.summary[name].to_list()


@pytest.mark.slow
def test_a_pathway_worked_by_hand_retires_a_build_in_the_year_that_its_life_ends(run):
    study = run(dict(reversed(BY_HAND.items())))
    assert column(study, "year") == [2030, 2040, 2045]
    objectives = [20 * 9 + 80 * 112, 10 * 9 + 35 * 34 + 120 * 2, 95 * 34 + 130 * 2]
    assert column(study, "objective") == pytest.approx(objectives)
    earlier = [0, 80 * 110, 35 * 34]
    assert column(study, "full_cost") == pytest.approx(np.add(objectives, earlier))
    inherited = [study.result(row).value("CapAdd_N_TECH")["value"].to_list() for row in range(3)]
    assert inherited == [[0, 0], [85, 0], [35, 0]]
    assert pl.read_csv(study.folder / "builds.csv").rows() == [
        (2030, "N_TECH[A, gas]", 80, 15, 8800),
        (2040, "N_TECH[A, gas]", 35, 20, 1190),
        (2045, "N_TECH[A, gas]", 95, 20, 3230),
    ]


@pytest.mark.slow
def test_all_eight_kinds_are_carried_each_for_its_own_lifetime(run):
    study = run(dict.fromkeys([2030, 2049, 2075, 2080], islands()))
    assert column(study, "objective") == pytest.approx([PLANT + NETWORK, 0, PLANT, NETWORK])
    assert column(study, "full_cost") == pytest.approx([PLANT + NETWORK] * 4)
    built = {"TECH": [200], "STO_P": [30], "STO_E": [60], "P2G": [70], "G2P": [70], "GS": [14]}
    for kind, amounts in (built | {"IC_EXP": [200, 200], "REZ_EXP": [150]}).items():
        assert study.result(1).value(f"CapAdd_N_{kind}")["value"].to_list() == amounts


def test_builds_follow_their_labels_when_a_later_year_has_other_plants(run):
    later = town(100)
    later["technologies"] += [later["technologies"][1] | {"Tech": "aaa"}]
    result = run({2030: town(100), 2040: later}).result(1)
    assert result.value("CapAdd_N_TECH").filter(pl.col("value") > 0).rows() == [("A", "gas", 100)]


def test_noise_in_every_value_leaves_the_later_years_feasible(run, monkeypatch):
    finish, random = Solver._finish, np.random.default_rng(0)

    def noisy(self, found, values):
        if "excess of earlier builds" in self.program.variables:
            return finish(self, found, values)
        noise = values * random.uniform(0, 1e-6, len(values)) - 1e-8
        return finish(self, found, values + noise)

    monkeypatch.setattr(Solver, "_finish", noisy)
    tight = islands(battery={"MaxEnergy": 60, "MaxEtoP_ratio": 2}, zone={"ExpansionLimit_REZ": 150})
    study = run(dict.fromkeys([2030, 2035, 2040], tight), settings={"tol_EtoP": 0})
    assert column(study, "status") == ["optimal"] * 3
    assert column(study, "full_cost") == pytest.approx([PLANT + NETWORK] * 3, rel=1e-5)
    assert any("by a hair" in warning for warning in study.warnings)


def test_a_hair_too_much_for_an_operating_limit_is_allowed_too(run):
    study = run({2030: town(100), 2040: town(10, MinStableGen=0.5, MaxEnergy=99.9999)})
    assert column(study, "objective")[1] == pytest.approx(100, rel=1e-5)


def test_a_hair_short_of_a_whole_number_gains_no_megawatt_from_rounding_down(run):
    study = run({2030: islands(load=100 - 1e-7), 2035: islands()})
    assert study.result(1).value("CapAdd_N_REZ_EXP")["value"].to_list() == [150]


def test_the_rounding_of_earlier_zone_builds_does_not_lock_later_years_out(run):
    """150.5, then 0.6 more as only 150 count, make 151.1: over the limit even when rounded."""
    zone = {"ExpansionLimit_REZ": 150.7}
    loads = {2030: 100.25, 2031: 100.55, 2032: 100.55}
    study = run({year: islands(load, zone=zone) for year, load in loads.items()})
    assert column(study, "status") == ["optimal"] * 3
    assert study.result(2).value("HostingCapacity")["value"][0] == pytest.approx(201.1)


def test_a_limit_truly_below_the_earlier_builds_stops_the_pathway_and_says_why(run):
    study = run({2030: town(100), 2040: town(50, MaxCapacity=99), 2050: town(50)})
    assert column(study, "status") == ["optimal", "infeasible", "skipped"]
    assert column(study, "full_cost")[1:] == [None, None]
    assert "by 1 of N_TECH[A, gas]" in column(study, "message")[1]
    assert "since 2040 has no optimum" in column(study, "message")[2]


def test_a_year_infeasible_by_itself_does_not_blame_the_earlier_builds(run):
    study = run({2030: town(100), 2040: town(500, MaxCapacity=200)})
    assert column(study, "status") == ["optimal", "infeasible"]
    assert "Earlier builds" not in column(study, "message")[1]


def test_a_standing_build_that_a_later_year_lacks_is_an_error_but_a_retired_one_is_not(run):
    renamed = town(100, Tech="turbine")
    study = run({2030: town(100), 2044: renamed})
    assert column(study, "status") == ["optimal", "error"]
    assert "100 of N_TECH[A, gas], built in 2030, still stands" in column(study, "message")[1]
    study = run({2030: town(100), 2045: renamed})
    assert (column(study, "status"), study.warnings) == (["optimal"] * 2, ())


@pytest.mark.slow
def test_a_second_run_solves_only_the_years_whose_inputs_or_inheritance_changed(run):
    first = run(BY_HAND)
    again = run(BY_HAND)
    assert (first.solved, again.solved) == (3, 0)
    assert again.summary.equals(first.summary)
    assert run(BY_HAND | {2040: town(140, **CHEAPER)}).solved == 2


def test_the_faults_of_all_years_are_told_before_anything_is_solved(run, tmp_path):
    with pytest.raises(dd.DataError) as refusal:
        run({2030: town(1), 2040: town(1, Lifetime=None), 2050: town(1, Efficiency=7)})
    assert [fault.where[:4] for fault in refusal.value.faults] == ["2040", "2050"]
    assert not (tmp_path / "o").exists()


def test_a_fault_that_years_share_is_told_once(run):
    with pytest.raises(dd.DataError) as refusal:
        run({2030: town(1), 2040: town(2)}, settings={"co2": 1})
    assert [fault.where[:11] for fault in refusal.value.faults] == ["2030, 2040,"]


@pytest.mark.slow
def test_the_command_gives_the_same_full_cost_to_years_that_are_alike(tmp_path):
    out = tmp_path / "out"
    answer = dieter_json("pathway", "2030=example", "2050=example", "--hours", 6, "--out", out)
    first, second = answer["runs"]
    assert answer["status"] == "optimal"
    assert second["full_cost"] == pytest.approx(first["objective"], rel=1e-7)
    assert second["objective"] < first["objective"]
    header = (out / "summary.csv").read_text().splitlines()[0]
    assert header == "year,status,objective,full_cost,weight,folder,message"
    assert json.loads((out / "study.json").read_text())["kind"] == "pathway"


@pytest.mark.parametrize(
    ("years", "message"),
    [
        (["example"], "not YEAR=CASE"),
        (["soon=example"], "is no year"),
        (["2030=example", "2030=other"], "given twice"),
        (["2030=nowhere"], "no such folder"),
    ],
)
def test_wrong_years_are_bad_input(tmp_path, years, message):
    done = dieter("pathway", *years, "--out", tmp_path / "out")
    assert (done.exit_code, message in done.stderr) == (2, True)
