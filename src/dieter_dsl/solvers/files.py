"""Writes a program as an LP or MPS file, with names that a person and a solver can both read."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import polars as pl

from dieter_dsl.compiler.program import Block, Program
from dieter_dsl.errors import Fault, SolverError
from dieter_dsl.files import replacing
from dieter_dsl.solvers.highs import native
from dieter_dsl.solvers.magnitudes import refuse_huge_numbers

_LAST_WORDS = {".lp": b"end", ".mps": b"endata"}
_LONGEST_WORD = 40
# Names that a reader would take for a number, a keyword, or the objective's row.
_RESERVED = re.compile(
    r"(\d|\.|inf|nan|e\d).*|e|(min|max)(imi[sz]e|imum)?|s\.?t\.?|subject|such|to|that|bounds?|free"
    r"|gen(erals?)?|integers?|bin(ary|aries)?|semis?|sos|end|obj|name|objsense|rows|columns|rhs"
    r"|ranges?|endata|marker",
    re.IGNORECASE,
)


def write(program: Program, path: str | os.PathLike[str]) -> None:
    """Write `program` in the format that the suffix names. The file appears whole or not at all."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in _LAST_WORDS:
        raise SolverError(Fault(str(path), "the format is unknown.", "end it in .lp or .mps."))
    refuse_huge_numbers(program)
    instance = native.Instance()
    instance.call("setDoubleOptionValue", "small_matrix_value", 1e-12)
    instance.put(program)
    labels = pl.Series(_plain_words(program.labels), dtype=pl.String)
    titles = _plain_words([*program.variables, *program.constraints], as_names=True)
    split = len(program.variables)
    for function, blocks, names in (
        ("passColName", program.variables, titles[:split]),
        ("passRowName", program.constraints, titles[split:]),
    ):
        for position, name in _names(blocks, names, labels):
            instance.call(function, position, name)
    with replacing(path, error=SolverError) as draft:
        instance.call("writeModel", os.fsencode(draft))
        # HiGHS does not notice a full disk.
        with draft.open("rb") as file:
            file.seek(max(0, draft.stat().st_size - 16))
            if not file.read().strip().lower().endswith(_LAST_WORDS[suffix]):
                raise OSError(0, "it was cut short; the disk may be full")


def _names(
    blocks: Mapping[str, Block], titles: list[str], labels: pl.Series
) -> Iterator[tuple[int, str]]:
    for block, title in zip(blocks.values(), titles, strict=True):
        if block.codes:
            members = (labels.gather(block.spread(codes)).to_list() for codes in block.codes)
            names = (f"{title}({','.join(cell)})" for cell in zip(*members, strict=True))
            yield from enumerate(names, block.start)
        elif block.size:
            yield block.start, title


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
