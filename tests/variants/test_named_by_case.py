"""A case names its variants in its settings."""

import openpyxl
import pytest
from helpers import dieter, dieter_json, write_model
from pytest import approx

from dieter_dsl import DataError, ModelError, build, load_model, pathway, solve, sweep

TABLES = {
    "nodes": [["Node", "NodeType", "Region"], ["A", "TxZone", "N"]],
    "technologies": [
        ["Node", "Tech", "Dispatchable", "New", "MaxCapacity", "VariableCost"],
        ["A", "oil", 1, 0, 50, 100],
    ],
    "load": [["Hour", "A"], [1, 10]],
}
NAMED = 'variants = ["unserved_energy"]\nValueOfLostLoad = 70'
PLAIN, VARIED = 10 * 100, 10 * 70


@pytest.fixture
def case(tmp_path):
    def case(settings=NAMED):
        folder = tmp_path / "case"
        folder.mkdir()
        for name, rows in TABLES.items():
            (folder / f"{name}.csv").write_text("\n".join(",".join(map(str, r)) for r in rows))
        (folder / "case.toml").write_text(f"hours_in_year = 1\n{settings}\n")
        return folder

    return case


@pytest.mark.slow
def test_a_plain_solve_applies_them_and_says_so(case):
    folder = case()
    assert "Variants: unserved_energy" in dieter("solve", folder).stdout
    assert "Variants: unserved_energy" in dieter("build", folder).stdout
    summary = dieter_json("solve", folder)
    assert (summary["objective"], summary["variants"]) == (approx(VARIED), ["unserved_energy"])
    assert summary["warnings"] == []


def test_the_flag_leaves_them_out_with_their_settings(case):
    summary = dieter_json("solve", case(), "--no-case-variants")
    assert (summary["objective"], summary["variants"]) == (approx(PLAIN), [])
    (warning,) = summary["warnings"]
    assert "unserved_energy are left out, and with them the setting(s) ValueOfLostLoad" in warning


def test_a_mistyped_setting_is_still_an_error_when_they_are_left_out(base, case):
    with pytest.raises(DataError, match="co2_prize"):
        solve(case(f"{NAMED}\nco2_prize = 3"), base, case_variants=False)


def test_one_that_is_given_as_well_counts_once(base, case):
    folder, names = case(), ["unserved_energy"]
    result = solve(folder, base, variants=["exact_balance", *names])
    assert sorted(result.manifest["variants"]) == ["exact_balance", *names]
    assert solve(folder, load_model(base, names)).objective == approx(VARIED)
    assert solve(folder, base, variants=names, case_variants=False).objective == approx(VARIED)


def test_an_update_keeps_them(base, case):
    problem = build(case(), base)
    problem.update(settings={"ValueOfLostLoad": 60})
    assert problem.solve().objective == approx(10 * 60)


def test_docs_and_diff_show_them(case):
    folder = case()
    assert "unserved_energy" in dieter("docs", folder, "--format", "markdown").stdout
    assert "G_INF" in dieter("diff", folder).stdout
    assert dieter("diff", folder / "nowhere").exit_code == 2


@pytest.mark.slow
@pytest.mark.parametrize(("applied", "cost"), [(True, VARIED), (False, PLAIN)])
def test_studies_apply_them(base, case, tmp_path, applied, cost):
    folder = case()
    years = pathway({2030: folder}, base, out=tmp_path / "years", case_variants=applied)
    swept = sweep(folder, base, grid={"interest": [0]}, out=tmp_path / "s", case_variants=applied)
    assert [study.summary["objective"][0] for study in (years, swept)] == approx([cost, cost])


def test_a_workbook_names_them_in_one_cell(base, tmp_path):
    settings = [["hours_in_year", 1], ["variants", "unserved_energy, exact_balance"]]
    book = openpyxl.Workbook()
    for name, rows in {**TABLES, "settings": [*settings, ["ValueOfLostLoad", 70]]}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "case.xlsx")
    assert solve(tmp_path / "case.xlsx", base).objective == approx(VARIED)


@pytest.mark.slow
@pytest.mark.parametrize("written", ["fee.py", "fee", "./fee.py"])
def test_code_in_a_case_runs_only_when_it_is_given_too(base, case, written):
    folder = case(f'variants = ["{written}"]')
    source = f"""
        from dieter_dsl.base import *
        open({str(folder.parent / "ran")!r}, "w").close()
        FixedFee = Parameter(default=5, unit="currency")
        @add_to(Z_fix)
        def Fee():
            return FixedFee
    """
    file = write_model(folder, source, "fee.py")
    with pytest.raises(DataError, match=r"not run unasked\.\n.*--variant .*fee\.py"):
        solve(folder, base)
    assert dieter("docs", folder).exit_code == 2
    assert not (folder.parent / "ran").exists()
    assert solve(folder, base, variants=[file]).objective == approx(PLAIN + 5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('variants = ["reservoir"]', "not a shipped variant.\n.*reservoirs"),
        ("variants = [1]", "not a list of variants' names"),
        ("[variants.reservoirs]", "not a list of variants' names"),
    ],
)
def test_a_wrong_list_is_refused_at_its_place(base, case, settings, message):
    with pytest.raises(DataError, match=f"case.toml, setting variants: .*{message}"):
        solve(case(settings), base)


def test_a_conflict_with_a_flag_says_where_the_other_variant_comes_from(base, case):
    with pytest.raises(ModelError, match=r"(?s)conflict.*the case adds .*--no-case-variants"):
        solve(case('variants = ["store_levels"]'), base, variants=["cyclic_storage"])


def test_a_model_may_have_a_setting_called_variants(tmp_path):
    source = """
        variants = Parameter()
        x = Variable(upper=variants)
        @maximize
        def Most():
            return x
    """
    (tmp_path / "case.toml").write_text("variants = 4")
    assert solve(tmp_path, write_model(tmp_path, source)).objective == 4
