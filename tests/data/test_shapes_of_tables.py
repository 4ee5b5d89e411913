"""Values reach the keys that their table names, or the table is refused."""

import io

import numpy as np
import pandas as pd
import pytest
from data_helpers import the_fault, values
from helpers import model_of

from dieter_dsl.data import load_case

ARCS = """
Nodes = Set(members=["a", "b"])
Hours = Set(members=[1, 2], ordered=True, key="Hour")
Arcs = Set(Nodes, Nodes, key=("From", "To"))
Limit = Parameter(Arcs, Hours)
Length = Parameter(Arcs, table="length")
@minimize
def cost():
    return Sum(Limit[f, t, h] * Length[f, t] for f, t in Arcs for h in Hours)
"""
ROUTES = """
Plants = Set(table="cost", key="Plant")
Markets = Set(table="cost", key="Market")
Cost = Parameter(Plants, Markets, default=0)
@minimize
def total():
    return Sum(Cost[p, m] for p in Plants for m in Markets)
"""
SERIES = """
Nodes = Set(members=["a", "b"], key="Node")
Hours = Set(table="load", key="Hour", ordered=True)
Load = Parameter(Nodes, Hours)
Price = Parameter(Hours, default=1)
Peak = Parameter(Nodes, table="load", default=0)
@minimize
def total():
    return Sum(Price[h] * Load[n, h] + Peak[n] for n in Nodes for h in Hours)
"""
BOTH_WAYS = [("a", "b"), ("b", "a")]
LONG = pd.DataFrame(
    [("a", "b", 1, 200), ("a", "b", 2, 201), ("b", "a", 1, 10), ("b", "a", 2, 11)],
    columns=["From", "To", "Hour", "Value"],
)


def case_of(folder, model, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder, model_of(folder, model)


def pivot(index, columns):
    return LONG.pivot(index=index, columns=columns, values="Value")


@pytest.mark.parametrize(
    "frame",
    [
        pivot("Hour", ["From", "To"]),
        pivot("Hour", ["To", "From"]),
        pivot("Hour", ["To", "From"]).reset_index(),
        pivot("Hour", ["To", "From"]).rename_axis(index=None),
        pivot("Hour", ["To", "From"]).rename_axis(columns=["to", None]),
        pivot(["To", "From"], "Hour"),
        LONG.pivot(index="Hour", columns=["To", "From"]),
        LONG.set_index(["Hour", "To", "From"])["Value"],
    ],
)
def test_named_levels_bind_by_name(tmp_path, frame):
    case = load_case(model_of(tmp_path, ARCS), {"Arcs": BOTH_WAYS, "Limit": frame})
    assert values(case, "Limit") == {"a/b": [200, 201], "b/a": [10, 11]}


def test_the_name_of_the_headings_says_which_key_the_rows_give(tmp_path):
    matrix = pd.DataFrame([[None, 10], [200, None]], ["a", "b"], pd.Index(["a", "b"], name="From"))
    case = load_case(model_of(tmp_path, ARCS), {"Arcs": BOTH_WAYS, "Length": matrix})
    assert values(case, "Length") == {"a/b": 200, "b/a": 10}


def test_levels_that_name_no_key_or_one_twice_are_told(tmp_path):
    model, frame = model_of(tmp_path, ARCS), pivot("Hour", ["To", "From"])
    tables = {"Arcs": BOTH_WAYS, "Limit": frame.rename_axis(columns=["end", "start"])}
    (warning,) = load_case(model, tables).warnings
    assert "end, start name no keys, so the order is From, To" in warning.what
    tables["Limit"] = frame.rename_axis(columns=["To", "to"])
    assert "does not give each key once" in the_fault(tables, model)


@pytest.mark.parametrize(("corner", "a_to_b"), [("From/To", 10), ("", 10), (r"To\From", 200)])
def test_a_corner_that_names_both_keys_says_which_the_rows_give(tmp_path, corner, a_to_b):
    files = {"arcs": "From,To\na,b\nb,a\n", "length": f"{corner},a,b\na,,10\nb,200,\n"}
    folder, model = case_of(tmp_path, ARCS, **files)
    assert values(load_case(model, folder), "Length")["a/b"] == a_to_b


@pytest.mark.parametrize("heading", ["Value", "VALUE", "Cost"])
def test_a_table_that_lists_sets_gives_its_parameter_under_value(tmp_path, heading):
    folder, model = case_of(tmp_path, ROUTES, cost=f"Plant,Market,{heading}\np,m,3\nq,m,4\n")
    case = load_case(model, folder)
    assert values(case, "Cost") == {"p/m": 3, "q/m": 4}
    assert not case.warnings


@pytest.mark.parametrize(
    "text", ["Plant,Market,Price\np,m,3\n", "Plant,Market\np,m\n", "Plant,Market,Value\np,m,\n"]
)
def test_a_table_named_after_a_parameter_must_give_it_a_value(tmp_path, text):
    fault = the_fault(*case_of(tmp_path, ROUTES, cost=text))
    assert "named after the parameter Cost, but gives it no value" in fault


def test_a_wide_table_of_text_gives_no_value_either(tmp_path):
    files = {"arcs": "From,To\na,b\n", "length": "From,north,south\na,far,near\n"}
    assert "gives it no value" in the_fault(*case_of(tmp_path, ARCS, **files))


@pytest.mark.parametrize(
    "text",
    [
        "Hour,a,Price,b\n1,1,7,3\n2,2,8,4\n",
        "Node,Hour,Load,Price\na,1,1,7\na,2,2,8\nb,1,3,7\nb,2,4,8\n",
        "Node,Hour,Value,Price\na,1,1,7\na,2,2,8\nb,1,3,\nb,2,4,\n",
    ],
)
def test_a_value_for_each_step_may_stand_beside_a_series(tmp_path, text):
    folder, model = case_of(tmp_path, SERIES, load=text)
    for source in folder, {"load": pd.read_csv(io.StringIO(text))}:
        case = load_case(model, source)
        assert values(case, "Load") == {"a": [1, 2], "b": [3, 4]}
        assert values(case, "Price") == {"": [7, 8]}
        assert not values(case, "Peak")


def test_a_column_that_a_wide_table_cannot_key_is_refused_with_its_cause(tmp_path):
    fault = the_fault(*case_of(tmp_path, SERIES, load="Hour,a,b,Peak\n1,1,3,9\n"))
    assert "Peak needs a column Node, which this wide table does not have" in fault


def test_a_column_of_another_table_in_a_wide_one_is_sent_there(tmp_path):
    model = SERIES.replace("Hours, default=1", 'Hours, default=1, table="prices"')
    fault = the_fault(*case_of(tmp_path, model, load="Hour,a,b,Price\n1,1,3,9\n"))
    assert "Price is a parameter" in fault
    assert "move it to the table prices" in fault


def test_a_heading_of_both_a_parameter_and_a_member_is_refused(tmp_path):
    model = SERIES.replace('"b"', '"Price"')
    assert "names both" in the_fault(*case_of(tmp_path, model, load="Hour,a,Price\n1,1,3\n"))


OTOOLE = """
REGION = Set({key})
FUEL = Set({key})
YEAR = Set({key}{comma}ordered=True)
DiscountRate = Parameter(REGION, default=0.05)
Demand = Parameter(REGION, FUEL, YEAR, default=0, sparse=True)
Unused = Parameter(REGION, FUEL, default=0)
@minimize
def total():
    return Sum(DiscountRate[r] * Demand[r, f, y] for r in REGION for f in FUEL for y in YEAR)
"""


@pytest.mark.parametrize("key", ["", 'key="VALUE"'])
def test_sets_headed_value_stand_beside_parameters_headed_by_set_and_value(tmp_path, key):
    folder, model = case_of(
        tmp_path,
        OTOOLE.format(key=key, comma=", " if key else ""),
        REGION="A title\nVALUE\nR1\nR2\n",
        FUEL="VALUE\nELC\nfuel\n",
        YEAR="VALUE\n2030\n2031\n",
        DiscountRate="REGION,VALUE\nR2,0.1\n",
        Demand="REGION,FUEL,YEAR,VALUE\nR1,ELC,2031,5\n",
        Unused="REGION,FUEL,VALUE\n",
    )
    case = load_case(model, folder)
    assert values(case, "DiscountRate") == {"R2": 0.1}
    assert values(case, "Demand") == {"R1/ELC": [None, 5]}
    assert not case.warnings


def workbook(path, plant="p", cell="=300+25", **formula):
    xlsxwriter = pytest.importorskip("xlsxwriter")
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("cost")
        sheet.write_row(0, 0, ["Plant", "Market", "Cost"])
        sheet.write_row(1, 0, [plant, "m"])
        if formula:
            sheet.write_formula(1, 2, cell, **formula)
        else:
            sheet.write(1, 2, cell)
    return path


@pytest.mark.parametrize("cells", [{}, {"cell": "{=SUM(300,25)}"}, {"plant": '="p"', "cell": 1}])
def test_a_formula_that_a_library_saved_as_zero_was_never_calculated(tmp_path, cells):
    fault = the_fault(workbook(tmp_path / "case.xlsx", **cells), model_of(tmp_path, ROUTES))
    assert "row 2" in fault
    assert "open the file in a spreadsheet" in fault


def test_a_value_that_a_library_saved_with_its_formula_is_read_with_a_warning(tmp_path):
    case = load_case(model_of(tmp_path, ROUTES), workbook(tmp_path / "case.xlsx", value=325))
    np.testing.assert_equal(case.parameters["Cost"].numbers, [325])
    assert "worked out again" in case.warnings[0].what
