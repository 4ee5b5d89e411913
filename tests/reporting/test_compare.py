import pytest
import worked_system as worked
from helpers import dieter, dieter_json, write_model
from pytest import approx

from dieter_dsl import compare, solve


def changes(content, name):
    rows = content["effects"][name]["rows"]
    return {next(iter(row.values())): row["change"] for row in rows if row["change"]}


def line_of(text, start):
    return next(line for line in text.splitlines() if line.startswith(start)).split()[1:]


@pytest.mark.slow
def test_a_variant_is_shown_beside_its_effect(folders):
    """Lost load at 42 replaces 11 MW of gas in the 50 calm hours."""
    content = dieter_json("compare", folders["base"], folders["lost"])
    assert (
        "G_INF" in content["model_diff"]["added"] and "Supply" in content["model_diff"]["changed"]
    )
    assert content["inputs"] == ["ValueOfLostLoad: none → 42"]
    costs = {"Z_fix": -110, "GenerationInvestment": -1100, "GenerationCost": -22000}
    assert changes(content, "Z") == approx(costs | {"LostLoadCost": 23100, "Total": -110})
    assert changes(content, "TechCapacity") == approx({"gas": -11})
    assert changes(content, "TechGeneration") == approx({"gas": -550})
    assert changes(content, "ZonePrice") == approx({"A": -0.1})
    assert {row["a"] for row in content["effects"]["UnservedEnergy"]["rows"]} == {None}


@pytest.mark.slow
def test_the_terminal_shows_the_main_figures_and_names_the_rest(folders):
    text = dieter("compare", folders["base"], folders["lost"]).stdout
    assert "added variable G_INF" in text and "Load-weighted price" in text
    assert line_of(text, "gas") == ["12", "1", "-11", "-91.7"]
    assert "TechEmissions" in text and "New build (MW)" not in text
    assert "New build (MW)" in dieter("compare", folders["base"], folders["lost"], "--all").stdout


def test_changed_settings_and_cells_are_listed_and_a_stated_default_is_not(folders):
    case = worked.with_column(worked.tables(), "technologies", FuelCost=[None, 25])
    comparison = compare(folders["base"], worked.solved(case=case, co2_price=10, tol_EtoP=0.01))
    assert comparison.inputs == ("co2_price: 0 → 10", "FuelCost: [B, gas] 20 → 25")
    assert not comparison.model_diff
    assert changes(comparison.to_dict(), "Z")["Total"] == approx(650 * (10 + 4))


def test_a_result_does_not_differ_from_itself(folders):
    comparison = compare(folders["base"], folders["base"])
    assert comparison.effects and not any(len(e.changed) for e in comparison.effects.values())
    assert "The settings and the data are the same." in str(comparison)


@pytest.mark.slow
def test_a_label_on_one_side_only_has_no_change(folders):
    renamed = worked.solved(case=worked.tables(gas="diesel"))
    table = compare(folders["base"], renamed).effects["TechCapacity"].changed
    assert table.rows() == [("gas", 12, None, None), ("diesel", None, 12, None)]


def test_prices_that_an_integer_model_lacks_are_not_zeros(folders):
    text = dieter("compare", folders["base"], folders["integer"]).stdout
    assert line_of(text, "A  ") == ["21.1", "n/a", "n/a"] and "integer variables" in text


def test_without_an_optimum_there_are_no_figures(folders):
    done = dieter("compare", folders["base"], folders["infeasible"])
    assert done.exit_code == 1 and "B has no optimum (infeasible)" in done.stdout
    assert "data may differ" in done.stdout and "→" not in done.stdout
    assert dieter_json("compare", folders["infeasible"], folders["base"])["effects"] == {}


def test_unrelated_models_are_not_compared(folders):
    comparison = compare(folders["base"], folders["transport"])
    assert comparison.model_diff is None and comparison.effects == {}
    assert "different models" in str(comparison) and "153.675" in str(comparison)


def test_a_model_without_reports_is_compared_by_its_variables(folders):
    dearer = solve("transport", "transport", settings={"Freight": 0.18}, time_limit=30)
    content = compare(folders["transport"], dearer).to_dict()
    assert changes(content, "Cost") == approx({"Total": 153.675})
    assert sum(row["b"] for row in content["effects"]["Ship"]["rows"]) == approx(900)


@pytest.mark.slow
def test_a_report_in_another_unit_is_not_subtracted(folders, tmp_path):
    source = """
        from dieter_dsl.base import *

        @report(Techs, unit="GW", replace=True, check_units=False)
        def TechCapacity(t):
            return Sum(Capacity[n, t] for n in Nodes_Techs[:, t]) / 1000
    """
    comparison = compare(folders["base"], worked.solved(variants=[write_model(tmp_path, source)]))
    assert "TechCapacity" not in comparison.effects
    assert comparison.notes == (
        "TechCapacity differs in its unit or its sets, so it is not compared.",
    )


def test_markdown_keeps_labels_as_text(folders, tmp_path):
    assert (
        dieter("compare", folders["base"], folders["odd"], "--out", tmp_path / "c.md").exit_code
        == 0
    )
    text = (tmp_path / "c.md").read_text("utf-8")
    assert r"| =wind\</script\>\<b\>x\</b\> | n/a | 20 | n/a |  |" in text


def test_bad_arguments_are_refused(folders, tmp_path):
    for arguments, message in [
        ([tmp_path / "nothing"], "no such folder"),
        ([folders["base"], "--out", tmp_path / "c.py"], "names no format"),
    ]:
        done = dieter("compare", folders["base"], *arguments)
        assert done.exit_code == 2 and message in done.stderr
