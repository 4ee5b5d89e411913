import os

import polars as pl
import pytest
from helpers import dieter, write_model
from openpyxl import load_workbook
from polars.testing import assert_frame_equal

from dieter_dsl import DataError, export, load_result, solve


def rows_of(sheet):
    return list(sheet.iter_rows(values_only=True))


@pytest.mark.slow
@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_every_table_reads_back_the_same(folders, tmp_path, format):
    assert (
        dieter("export", folders["odd"], "--format", format, "--out", tmp_path / "out").exit_code
        == 0
    )
    result = load_result(folders["odd"])
    contents = getattr(pl, f"read_{format}")(tmp_path / "out" / f"contents.{format}")
    assert set(contents["name"]) == set(result.manifest["tables"]) - {"Z"}
    for name, place in contents.select("name", "place").rows():
        table, file = result.table(name), tmp_path / "out" / place
        read = pl.read_csv(file, schema=table.schema) if format == "csv" else pl.read_parquet(file)
        assert_frame_equal(read, table, check_exact=True)
    parts = getattr(pl, f"read_{format}")(tmp_path / "out" / f"objective_parts.{format}")
    assert parts["value"].sum() == pytest.approx(result.objective)


def test_a_workbook_has_numbers_as_numbers_and_a_column_for_each_series(folders, tmp_path):
    assert export(folders["base"], tmp_path / "out.xlsx") == []
    book = load_workbook(tmp_path / "out.xlsx")
    assert rows_of(book["TechCapacity"]) == [("Tech", "value"), ("gas", 12), ("wind", 20)]
    assert rows_of(book["G"])[::4] == [("Hour", "A/wind", "B/gas"), (4, 0, 12)]
    assert ("Price", "report", "currency/MWh") in [row[:3] for row in rows_of(book["contents"])]
    assert ("objective", 27330.5, None) in rows_of(book["summary"])


def test_labels_that_look_like_formulas_stay_text(folders, tmp_path, odd_labels):
    export(folders["odd"], tmp_path / "out.xlsx")
    cells = [c for sheet in load_workbook(tmp_path / "out.xlsx") for row in sheet for c in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    odd = [cell for cell in cells if cell.data_type == "s" and cell.value[0] in "=+-@"]
    assert {*odd_labels.values(), "@A/battery"} <= {cell.value for cell in odd}
    assert all(cell.quotePrefix for cell in odd)


def test_names_that_a_workbook_cannot_hold_get_distinct_sheets(tmp_path):
    long = "A_name_that_is_much_too_long_for_a_sheet"
    source = f"""
        Items = Set(table="items", key="Item")
        Limit = Parameter(Items)
        Summary = Variable(Items, lower=1)
        {long}_1 = Variable(lower=2)
        {long}_2 = Variable(lower=3)

        @minimize
        def Cost():
            return Sum(Summary[i] for i in Items) + {long}_1 + {long}_2
    """
    items = pl.DataFrame({"Item": ["#N/A", "bell\a"], "Limit": [float("inf"), 1]})
    result = solve({"items": items}, write_model(tmp_path, source), time_limit=30)
    export(result, tmp_path / "out.xlsx", only=["Summary", f"{long}_1", f"{long}_2", "Limit"])
    book = load_workbook(tmp_path / "out.xlsx")
    sheets = {row[0]: book[row[4]] for row in rows_of(book["contents"])[1:]}
    assert [rows_of(sheets[f"{long}_{n}"])[1][0] for n in (1, 2)] == [2, 3]
    assert rows_of(sheets["Limit"])[1:] == [("#N/A", "inf"), ("bell\ufffd", 1)]
    assert sheets["Summary"]["A2"].data_type == "s" and max(map(len, book.sheetnames)) == 31


@pytest.mark.slow
def test_a_large_table_is_left_out_of_a_workbook_with_a_note_unless_named(
    folders, tmp_path, monkeypatch
):
    monkeypatch.setattr("dieter_dsl.results.export.MOST_CELLS_UNASKED", 10)
    done = dieter("export", folders["base"], "--out", tmp_path / "out.xlsx")
    assert "G: It is left out for its size; name it with --only G" in done.stderr
    assert "G" not in load_workbook(tmp_path / "out.xlsx")
    assert export(folders["base"], tmp_path / "out.xlsx", only=["G"]) == []
    assert "G" in load_workbook(tmp_path / "out.xlsx")


def test_prices_of_an_integer_model_are_empty_with_a_note(folders, tmp_path):
    notes = export(folders["integer"], tmp_path / "out", only=["ZonePrice"])
    assert len(notes) == 1 and "integer variables" in notes[0]
    assert (tmp_path / "out/reports/ZonePrice.csv").read_text().split()[1:] == ["A,", "B,"]


@pytest.mark.parametrize(
    ("result", "arguments", "message"),
    [
        ("infeasible", ["--out", "new"], "status is infeasible"),
        ("base", ["--out", "used"], "will not be replaced"),
        ("base", ["--out", "new.csv"], "is a folder"),
        ("base", ["--out", "new", "--format", "xlsx"], "end it in .xlsx"),
        ("base", ["--out", "new", "--format", "parket"], "did you mean 'parquet'"),
        ("base", ["--out", "new", "--only", "Prize"], "did you mean 'Price'"),
        ("base", ["--out", "used/notes.txt/new.xlsx"], "cannot be written"),
    ],
)
def test_a_refused_export_says_why_and_touches_nothing(
    folders, tmp_path, monkeypatch, result, arguments, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "used").mkdir()
    (tmp_path / "used/notes.txt").write_text("mine")
    done = dieter("export", folders[result], *arguments)
    assert done.exit_code == 2 and message in done.stderr
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["notes.txt", "used"]


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_an_earlier_export_is_replaced_unless_a_file_was_added_or_edited(folders, tmp_path, format):
    out = tmp_path / "out"
    export(folders["base"], out, format, only=["G"])
    export(folders["base"], out, only=["N_TECH"])
    assert [path.name for path in out.glob("*/*")] == ["N_TECH.csv"]
    for name in "summary.csv", "notes.txt":
        export(folders["base"], out := tmp_path / name[:5], only=["G"])
        (out / name).write_text("mine")
        if name == "summary.csv":
            os.utime(out / name, (later := (out / "contents.csv").stat().st_mtime + 5, later))
        with pytest.raises(DataError, match=name):
            export(folders["base"], out)
        assert (out / name).read_text() == "mine"


def test_what_a_killed_export_left_is_cleared_by_the_next(folders, tmp_path):
    (leftover := tmp_path / ".dieter-partial-killed").mkdir()
    (leftover / "new").write_text("half")
    export(folders["base"], tmp_path / "out.xlsx", only=["G"])
    assert os.listdir(tmp_path) == ["out.xlsx"]


def test_a_folder_of_results_is_answered_with_one_of_them(folders, tmp_path):
    done = dieter("export", folders["base"].parent, "--out", tmp_path / "out")
    assert done.exit_code == 2 and f"such as {folders['base']}" in done.stderr


def test_a_failed_export_leaves_the_earlier_workbook_whole(folders, tmp_path, monkeypatch):
    def fill_the_disk(result, names, path, is_asked):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "out.xlsx").write_text("earlier")
    monkeypatch.setattr("dieter_dsl.results.export._write_workbook", fill_the_disk)
    with pytest.raises(DataError, match="No space left"):
        export(folders["base"], path)
    assert [*tmp_path.iterdir()] == [path] and path.read_text() == "earlier"
