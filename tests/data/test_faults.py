"""Each slip in a case gives one message with its place, its value and a remedy."""

import pytest
from data_helpers import FILES, dieter_model, faults, the_fault, values, write_case
from helpers import dieter

from dieter_dsl import DataError
from dieter_dsl.data import load_case
from dieter_dsl.workflow.checking import check_case
from dieter_dsl.workflow.options import RunOptions

HYDROGEN = "Node,Tech,H2Type,OvernightCost,Lifetime,H2Conversion,H2Demand\n"
LONG_LOAD = "Node,Hour,Load\n" + "".join(f"{n},{h},9\n" for n in ("NA", "Süd") for h in range(1, 5))
WITH_COSTS = "From,To,TransExpansionCost\nNA,Süd,5\nSüd,NA,\n"
OLD_STORE = "Node,Tech,New,MaxCapacity,MaxEnergy\nNA,pumped,0,"


def hydrogen(*rows):
    return {"files": {"hydrogen.csv": HYDROGEN + "\n".join(rows)}}


def file(name, content):
    return {"files": {name: content}}


# (the change, where the error is, words in it)
ERRORS = {
    "text in a number column": (
        {"technologies": ("1200.5", "big")},
        "technologies.csv, row 3, column MaxCapacity",
        "'big'",
    ),
    "outside the range": (
        {"technologies": ("0.45", "45")},
        "technologies.csv, row 3, column Efficiency",
        "45 percent is 0.45",
    ),
    "-1 for no limit": (
        {"technologies": ("1200.5", "-1")},
        "technologies.csv, row 3, column MaxCapacity",
        "leave the cell empty",
    ),
    "a percent sign": (
        {"regions": ("40", "40%")},
        "regions.csv, row 2, column MinRenewShare",
        "in percent",
    ),
    "not a flag": (
        {"technologies": ("NA,gas,1", "NA,gas,2")},
        "technologies.csv, row 2, column Dispatchable",
        "'2'",
    ),
    "not a known word": (
        {"nodes": ("Süd,TxZone", "Süd,TxZon")},
        "nodes.csv, row 3, column NodeType",
        "'TxZone'",
    ),
    "empty and no default": (
        {"technologies": ("800000", "")},
        "technologies.csv, row 2, column OvernightCost",
        "no default",
    ),
    "NaN and no default": (
        {"technologies": ("800000", "NaN")},
        "technologies.csv, row 2, column OvernightCost",
        "no default",
    ),
    "empty in a series": ({"load": ("1100", "")}, "load.csv, row 3, column NA", "no default"),
    "text in a series": ({"load": ("1100", "n/a")}, "load.csv, row 3, column NA", "'n/a'"),
    "an unknown node": (
        {"technologies": ("Süd,", "Sued,")},
        "technologies.csv, row 3, column Node",
        "'Süd'",
    ),
    "an unknown end of an arc": (
        {"arcs": ("NA,Süd", "NA,süd")},
        "arcs.csv, row 2, column To",
        "'Süd'",
    ),
    "a row without a key": (
        {"storages": ("0.9\n", "0.9\n,,EUR/MW,EUR/MWh,years,\n")},
        "storages.csv, row 3, column Tech",
        "no Tech",
    ),
    "a key twice": ({"arcs": ("80\n", "80\nNA,Süd,100\n")}, "arcs.csv, row 4", "rows 2 and 4"),
    "a node in two regions": (
        {"nodes": ("1500\n", "1500\nNA,TxZone,South,,\n")},
        "nodes.csv, row 5, column Region",
        "row 2",
    ),
    "an hour twice": ({"load": ("530\n", "530\n2,1,1\n")}, "load.csv, row 6", "rows 3 and 6"),
    "a series twice": (
        file("availability.csv", "Hour,Q1/wind,q1/wind\n1,0,0\n2,0,0\n3,0,0\n4,0,0"),
        "availability.csv, column q1/wind",
        "columns 2 and 3",
    ),
    "a column twice": (
        file("regions.csv", "Region,MinRenewShare,MinRenewShare\nNorth,4,5"),
        "regions.csv, column MinRenewShare",
        "columns 2 and 3",
    ),
    "a gap in a trace": (
        {"availability": ("2,0.2\n3,0.4\n", "")},
        "availability.csv",
        "Hour 2 to 3",
    ),
    "a gap in one long series": (
        file("load.csv", LONG_LOAD.replace("Süd,2,9\n", "")),
        "load.csv, column Load",
        "Load of Süd has no row for Hour 2",
    ),
    "a gap in every series": (
        {"load": ("\n4,", "\n5,"), "availability": ("\n4,", "\n5,")},
        "load.csv, row 5, column Hour",
        "from 3 to 5",
    ),
    "other hours than load": (
        {"availability": ("0.8\n", "0.8\n5,0\n6,0\n")},
        "availability.csv, row 6, column Hour",
        "Hour 5 to 6",
    ),
    "a total below a series": (
        {"load": ("530\n", "530\nTotal,4600,2060\n")},
        "load.csv, row 6, column Hour",
        "'Total'",
    ),
    "a misspelt column": (
        {"technologies": ("MaxCapacity", "MaxCapacty")},
        "technologies.csv, column MaxCapacty",
        "head it MaxCapacity",
    ),
    "a heading cut short": (
        {"technologies": ("MaxCapacity", "MaxCap")},
        "technologies.csv, column MaxCap",
        "head it MaxCapacity",
    ),
    "a unit in a heading": (
        {"nodes": ("TotalBuildCap", "TotalBuildCap (GW)")},
        "nodes.csv, column TotalBuildCap (GW)",
        "head it TotalBuildCap",
    ),
    "a misspelt step column": ({"load": ("Hour", "Huor")}, "load.csv, column Huor", "head it Hour"),
    "no key column": ({"storages": ("Tech", "Kind")}, "storages.csv", "no column Tech"),
    "a misspelt file": (
        {"files": {"arcs.csv": None, "arc.csv": FILES["arcs.csv"]}},
        "arc.csv",
        "rename it to arcs",
    ),
    "a misnamed case.toml": (
        {"files": {"case.toml": None, "case.toml.txt": ""}},
        "case.toml.txt",
        "rename it",
    ),
    "an unknown setting": (
        file("case.toml", "intrest = 0.1"),
        "case.toml, setting intrest",
        "'interest'",
    ),
    "a setting out of range": (
        file("case.toml", "interest = 5"),
        "case.toml, setting interest",
        "from -1 to 1",
    ),
    "a section in case.toml": (
        file("case.toml", "[settings]\ninterest = 0.1"),
        "case.toml, setting settings",
        "section",
    ),
    "no trace": (
        file("availability.csv", None),
        "technologies.csv, row 4",
        "no Availability trace",
    ),
    "a trace of an unknown technology": (
        {"availability": ("wind", "wnd")},
        "availability.csv, column Q1/wnd",
        "'wind'",
    ),
    "a trace of a dispatchable plant": (
        {"technologies": ("wind,0", "wind,1")},
        "availability.csv, row 2, column Q1/wind",
        "Q1, wind",
    ),
    "an existing plant without a size": (
        {"technologies": ("1200.5", "")},
        "technologies.csv, row 3, column MaxCapacity",
        "New = 0",
    ),
    "an existing store without power": (
        file("storages.csv", OLD_STORE + ",9"),
        "storages.csv, row 2, column MaxCapacity",
        "New = 0",
    ),
    "an existing store without a size": (
        file("storages.csv", OLD_STORE + "9,"),
        "storages.csv, row 2, column MaxEnergy",
        "MaxEtoP_ratio",
    ),
    "an electrolyser off a demand zone": (
        hydrogen("Q1,stack,P2G,1,20,50,"),
        "hydrogen.csv, row 2",
        "no DemandZone",
    ),
    "a REZone without a TxZone": (
        {"nodes": (",NA,1500", ",,1500")},
        "nodes.csv, row 4, column NodePromote",
        "Q1",
    ),
    "a REZone that feeds a REZone": (
        {"nodes": (",NA,1500", ",Q1,1500")},
        "nodes.csv, row 4, column NodePromote",
        "TxZones",
    ),
    "an arc without its reverse": ({"arcs": ("Süd,NA,80\n", "")}, "arcs.csv, row 2", "no reverse"),
    "an expansion cost one way": (
        file("arcs.csv", WITH_COSTS),
        "arcs.csv, row 3, column TransExpansionCost",
        "both directions",
    ),
    "load off a demand zone": (
        file("load.csv", LONG_LOAD + "Q1,1,1\nQ1,2,1\nQ1,3,1\nQ1,4,1"),
        "load.csv, row 10, column Load",
        "Q1",
    ),
    "a demand zone without load": (
        file("load.csv", LONG_LOAD.split("Süd")[0]),
        "load.csv, column Load",
        "Süd",
    ),
}

WARNINGS = {
    "notes": (
        file("regions.csv", "Region,Notes,Source\nNorth,windy,atlas"),
        "regions.csv",
        "Notes, Source",
    ),
    "notes beside a series": (
        file("availability.csv", "Hour,Q1/wind,Note\n1,0,calm\n2,0,\n3,0,\n4,0,"),
        "availability.csv",
        "Note",
    ),
    "another table's column": (
        file("regions.csv", "Region,MaxCapacity\nNorth,5"),
        "regions.csv, column MaxCapacity",
        "no effect",
    ),
    "another file": (file("sources.csv", "a,b"), "sources.csv", "not read"),
    "an empty file": (file("regions.csv", ""), "regions.csv", "empty"),
    "one label spelled two ways": (
        {"nodes": ("REZone,North", "REZone,north")},
        "nodes.csv, row 4, column Region",
        "two different",
    ),
    "free fuel": (
        hydrogen("NA,turbine,G2P,1,20,18,"),
        "hydrogen.csv, row 2, column FuelCost",
        "fuel is free",
    ),
    "two gas stores": (
        hydrogen("NA,a,GasStorage,1,20,,", "NA,b,GasStorage,1,20,,"),
        "hydrogen.csv, row 2",
        "several gas stores",
    ),
    "demand beside a gas store": (
        hydrogen("NA,a,P2G,1,20,50,9", "NA,b,GasStorage,1,20,,"),
        "hydrogen.csv, row 2, column H2Demand",
        "withdraws",
    ),
    "a regional share as a fraction": (
        {"regions": ("40", "0.4")},
        "regions.csv, row 2, column MinRenewShare",
        "fraction",
    ),
    "a system share as a fraction": (
        file("case.toml", "MinimumRenewShare = 0.8"),
        "case.toml, setting MinimumRenewShare",
        "fraction",
    ),
}


def check(folder):
    """The warnings of `dieter check`, but for those of data that so small a case leaves idle."""
    warnings = check_case(dieter_model(), RunOptions(folder))
    return tuple(w for w in warnings if "no effect on any" not in w.what)


def errors_of(folder):
    with pytest.raises(DataError) as raised:
        check(folder)
    return raised.value.faults


def test_the_unchanged_case_passes_without_a_warning(tmp_path):
    assert check(write_case(tmp_path)) == ()


@pytest.mark.parametrize("slip", ERRORS)
def test_a_slip_is_one_error(slip, tmp_path):
    change, where, words = ERRORS[slip]
    errors = errors_of(write_case(tmp_path, **change))
    assert [error.where for error in errors] == [where]
    assert errors[0].fix and words in errors[0].what + errors[0].fix


@pytest.mark.parametrize("doubt", WARNINGS)
def test_a_doubt_is_a_warning(doubt, tmp_path):
    change, where, words = WARNINGS[doubt]
    first, *others = check(write_case(tmp_path, **change))
    assert first.where == where and words in first.what and first.fix
    assert len(others) == (doubt == "two gas stores")


def test_a_total_below_a_long_series_is_not_missed_in_every_other_series(tmp_path):
    errors = errors_of(write_case(tmp_path, {"load.csv": LONG_LOAD + "Total,20,72\n"}))
    assert [error.where for error in errors] == [
        "load.csv, row 10, column Hour",
        "load.csv, row 10, column Node",
    ]


def test_an_arc_to_a_rezone_is_an_error_in_both_directions(tmp_path):
    errors = errors_of(write_case(tmp_path, arcs=("80\n", "80\nNA,Q1,1\nQ1,NA,1\n")))
    assert [error.where for error in errors] == ["arcs.csv, row 4", "arcs.csv, row 5"]


@pytest.mark.parametrize("command", ["check", "solve"])
def test_errors_of_tables_settings_and_the_model_come_together(command, tmp_path):
    edits = {"load": ("1100", "x"), "arcs": ("Süd,NA,80\n", ""), "technologies": ("800000", "")}
    run = dieter(command, write_case(tmp_path, **edits), "--set", "co2_prize=5")
    assert run.exit_code == 2
    for words in "load.csv, row 3", "no reverse", "OvernightCost", "'co2_price'", "4 problems":
        assert words in run.stderr


def test_many_bad_cells_are_counted_and_leave_room_for_other_errors(tmp_path):
    load = "Hour,NA,Süd\n" + "".join(f"{hour},x,1\n" for hour in range(1, 101))
    found = faults(write_case(tmp_path, {"load.csv": load}))
    assert len(found) == 9
    assert "92 more" in found[7].what and "Hour 5 to 100" in found[8].what


def test_missing_tables_are_named_together(tmp_path):
    found = faults(write_case(tmp_path, {"nodes.csv": None, "load.csv": None}))
    assert sorted(fault.fix.split(",")[0] for fault in found) == ["add load.csv", "add nodes.csv"]


def test_a_misspelt_folder_gets_its_neighbour(tmp_path):
    assert str(write_case(tmp_path / "island")) in the_fault(tmp_path / "iland")


def test_inf_is_a_number_where_the_range_allows_it(tmp_path):
    case = load_case(dieter_model(), write_case(tmp_path, arcs=("80", "inf")))
    assert values(case, "TransferCapacity") == {"NA/Süd": 100, "Süd/NA": float("inf")}
    assert "from 0 to 1" in the_fault(write_case(tmp_path, storages=("0.9", "inf")))
