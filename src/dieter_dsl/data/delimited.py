"""Reads CSV and its kin as people and spreadsheets write them."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from dieter_dsl.data.cells import BLANKS, TRIMMED, decimal_mark, labels_of
from dieter_dsl.data.table import Findings, Table, cell_place, folded, listed
from dieter_dsl.errors import DataError, Fault

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = ",;\t|"
_ROWS_ABOVE_HEADER = 50
# Windows-1252 letters and signs that western European text really has.
_PLAUSIBLE = re.compile("[À-ÖØ-öø-ÿšžœŠŽŒ€£°µ²³§©®·×–—‘’“”„…\u00a0]{1,2}")


def decode(data: bytes, place: str, findings: Findings | None = None) -> str:
    """The text of a file, with one kind of line end."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if not encoding and b"\0" in data[:4]:
        encoding = "utf-16-be" if data.index(b"\0") % 2 == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if encoding or b"\0" in data else _with_code_page(data, place, findings)
    if "\0" in text:
        what = "this is not plain text in UTF-8, UTF-16 or Windows-1252."
        raise DataError(Fault(place, what, "save it as CSV UTF-8."))
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _with_code_page(data: bytes, place: str, findings: Findings | None) -> str:
    """Bytes that are not UTF-8 are Windows-1252. No file says so, so a strange result is shown."""
    strange = []

    def recode(run: re.Match[str]) -> str:
        letters = run[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
        if not _PLAUSIBLE.fullmatch(letters):
            strange.append((run.start(), letters))
        return letters

    text = re.sub("[\udc80-\udcff]+", recode, data.decode("utf-8", "surrogateescape"))
    if strange and findings:
        start, letters = strange[0]
        findings.warn(
            cell_place(place, text.count("\n", 0, start) + 1),
            f"the file is not in UTF-8 and is read as Windows-1252, which gives {letters!r}.",
            "if those letters are wrong, save it as CSV UTF-8.",
        )
    return text


def read_delimited(data: bytes, place: str, expected: Sequence[str], findings: Findings) -> Table:
    text = decode(data, place, findings)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text, expected)
    records = _records(text, separator, place)
    widths = records.list.len().to_numpy()
    cells = [
        pl.first().list.get(i, null_on_oob=True).alias(str(i)) for i in range(widths.max(initial=0))
    ]
    grid = records.to_frame().select(cells).get_columns()
    table = table_from_grid(grid, place, expected, findings, widths)
    if table.columns and (separator != "," or '"' in text):
        table.decimal = decimal_mark(table.columns) or (
            "likely ." if separator == "," else "unknown"
        )
    return table


def _separator(text: str, expected: Sequence[str]) -> str:
    """The one that uncovers most known headings, or else splits most lines alike."""
    lines = [line for line in text[:200_000].split("\n")[:_ROWS_ABOVE_HEADER] if line.strip()]
    known = set(map(folded, expected))

    def merit(separator: str) -> tuple[int, bool, int]:
        rows = [line.split(separator) for line in lines] or [[]]
        hits = [sum(folded(cell.strip('"' + BLANKS)) in known for cell in row) for row in rows]
        header = max(zip(hits, rows, strict=True), key=lambda r: (r[0], len(r[1]) > 1))[1]
        return max(hits), len(header) > 1, sum(len(row) == len(header) for row in rows)

    return max(_SEPARATORS, key=merit)


def _records(text: str, separator: str, place: str) -> pl.Series:
    """The cells of each row. Polars is quick, but the csv module copes with stray quotes."""
    if '"' not in text:
        return pl.Series([text]).str.split("\n")[0].str.split(separator)  # type: ignore[no-any-return]
    # The csv module, when strict, refuses blanks after a closing quote.
    mark = re.escape(separator)
    text = re.sub(rf'" +(?={mark}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[str] = []
    try:
        rows.extend(map("\0".join, reader))
    except csv.Error:
        what = 'a cell opens with a quotation mark (") that does not close at the end of the cell.'
        fix = 'close or remove it; inside a quoted cell, write it twice ("").'
        raise DataError(Fault(cell_place(place, len(rows) + 1), what, fix)) from None
    return pl.Series(rows, dtype=pl.String).str.split("\0")


def table_from_grid(
    grid: Sequence[pl.Series],
    place: str,
    expected: Sequence[str],
    findings: Findings,
    widths: np.ndarray | None = None,
) -> Table:
    """Finds the header among rows of text, and leaves out titles, blank rows and blank columns."""
    frame = pl.DataFrame({str(i): column for i, column in enumerate(grid)})
    frame = frame.select(TRIMMED)
    filled = np.zeros(0, bool)
    if frame.width:
        filled = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
    if not filled.any():
        findings.warn(place, "it is empty, without even a header.", "write it again, or remove it.")
        return Table(place, [], [], np.zeros(0, np.int32))
    used = np.flatnonzero(filled)
    top = _header_row(frame[used[:_ROWS_ABOVE_HEADER]].rows(), expected)
    header, rows = frame.row(used[top]), used[top + 1 :]
    last = max(i for i, heading in enumerate(header) if heading)
    body = frame[rows]
    if widths is not None:
        _check_widths(body, widths[rows], int(widths[used[top]]), last, rows + 1, place, findings)
        body = body[:, : int(widths[used[top]])]
    kept = [
        (heading or "", column)
        for heading, column in zip(header, body.get_columns(), strict=False)
        if heading or column.null_count() < len(column)
    ]
    headings = labels_of(pl.Series([heading for heading, _ in kept])).fill_null("").to_list()
    columns = [column for _, column in kept]
    return Table(place, headings, columns, (rows + 1).astype(np.int32), unlabelled=not headings[0])


def _header_row(rows: Sequence[tuple[str | None, ...]], expected: Sequence[str]) -> int:
    """The first row with most known headings; with none, the first that is about full."""
    known = list(map(folded, expected))
    counts = [sum(cell is not None for cell in row) for row in rows]
    if max(counts) == 1:  # Value may head a set, one of whose members is called as the set is
        texts = [folded(cell) for row in rows for cell in row if cell is not None]
        if next((text for text in texts if text in ("value", *known)), None) == "value":
            return texts.index("value")
    merits = []
    for row, count in zip(rows, counts, strict=True):
        # A title may be the very name of a column, but it stands alone in its row.
        cells = set() if count == 1 < max(counts) else {folded(cell) for cell in row if cell}
        ranks = [known.index(cell) for cell in cells.intersection(known)]
        # Usual headings are expected first, so `Hour,NSW` beats a line such as `Date,1 May`.
        merits.append((len(ranks), -min(ranks, default=0)))
    if max(merits)[0]:
        return merits.index(max(merits))
    about_full = max(max(counts) - 1, min(max(counts), 2))
    return next(i for i, count in enumerate(counts) if count >= about_full)


def _check_widths(
    body: pl.DataFrame,
    widths: np.ndarray,
    header_width: int,
    last_heading: int,
    numbers: np.ndarray,
    place: str,
    findings: Findings,
) -> None:
    """A row with a separator too many or too few has its values under the wrong headings."""
    if (wider := widths > header_width).any():
        beyond = body[:, header_width:].select(pl.any_horizontal(pl.all().is_not_null()))
        # A separator at the end of every row is a habit of some programs.
        habit = len(widths) > 1 and widths.min() == widths.max() and not beyond.to_series().any()
        findings.each(
            np.flatnonzero(wider & (not habit)),
            lambda i: Fault(
                cell_place(place, numbers[i]),
                f"the row has {widths[i]} cells, but the header has {header_width}.",
                "remove the extra separator; put quotes round a cell that holds one.",
            ),
        )
    if len(short := numbers[widths <= last_heading]):
        findings.warn(
            cell_place(place, short[0]),
            f"row(s) {listed(map(str, short))} end before the header does; the last cells "
            "are taken as empty.",
            "check that no cell is left out, and add the missing separators.",
        )
