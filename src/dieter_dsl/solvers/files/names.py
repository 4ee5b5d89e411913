"""Names for columns and rows that a person and a solver can both read."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

import polars as pl

from dieter_dsl.compiler.program import Block, Program

CONSTANT = "obj.constant"
"""The column that carries the objective's constant. No name in a model has a dot."""
_LONGEST_WORD = 40
_LONGEST_NAME = 96
"""CBC takes 100 signs, and the half of a two-sided row needs three."""
# Names that a reader would take for a number, a keyword, or the objective's row.
_RESERVED = re.compile(
    r"(\d|\.|inf|nan|e\d).*|e|(min|max)(imi[sz]e|imum)?|s\.?t\.?|subject|such|to|that|bounds?|free"
    r"|gen(erals?)?|integers?|bin(ary|aries)?|semis?|sos|end|obj|name|objsense|rows|columns|rhs"
    r"|ranges?|endata|marker|sets|indicators|[qc]section|qc?matrix|quadobj",
    re.IGNORECASE,
)


def names_of(program: Program) -> tuple[pl.Series, pl.Series]:
    """For each column and for each row, a name of its own such as `Balance(New_York,17)`."""
    labels = pl.Series(_plain_words(program.labels), dtype=pl.String)
    declared = [*program.variables, *program.constraints]
    titles = dict(zip(declared, _plain_words(declared, as_names=True), strict=True))

    def names(blocks: Mapping[str, Block], count: int, letter: str) -> pl.Series:
        if not blocks:
            return pl.Series([f"{letter}{place}" for place in range(count)], dtype=pl.String)
        parts = [_cells(block, titles[name], labels) for name, block in blocks.items()]
        return _shortened(pl.concat(parts))

    return (
        names(program.variables, program.column_count, "c"),
        names(program.constraints, program.row_count, "r"),
    )


def _cells(block: Block, title: str, labels: pl.Series) -> pl.Series:
    if not block.codes or not block.size:
        return pl.Series([title] * block.size, dtype=pl.String)
    members = {str(at): labels.gather(block.spread(codes)) for at, codes in enumerate(block.codes)}
    cells = pl.DataFrame(members).select(pl.concat_str(pl.all(), separator=",")).to_series()
    return f"{title}(" + cells + ")"


def _shortened(names: pl.Series) -> pl.Series:
    """One that is too long loses its middle, and gains its number."""
    name = pl.col("name")
    short = pl.format("{}..{}#{}", name.str.head(50), name.str.tail(30), "place")
    fitting = pl.when(name.str.len_bytes() > _LONGEST_NAME).then(short).otherwise(name)
    return names.to_frame("name").with_row_index("place").select(fitting).to_series()


def _plain_words(texts: Iterable[str], as_names: bool = False) -> list[str]:
    """Each text in the letters that both formats allow, numbered where two would be the same."""
    words, seen = [], dict[str, int]()
    for text in texts:
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        word = "".join(f"u{ord(c):x}" if c.isalnum() and not c.isascii() else c for c in letters)
        word = re.sub(r"[^A-Za-z0-9_.]", "_", word)[:_LONGEST_WORD]
        if as_names and _RESERVED.fullmatch(word):
            word = f"_{word}"
        seen[word] = seen.get(word, 0) + 1
        words.append(word if seen[word] == 1 else f"{word}#{seen[word]}")
    return words
