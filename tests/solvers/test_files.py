import re
import shutil
import subprocess
import warnings
from dataclasses import replace

import highspy
import numpy as np
import polars as pl
import pytest
from solvers.programs import INF, program, random_program

from dieter_dsl.compiler.program import Block
from dieter_dsl.errors import SolverError
from dieter_dsl.solvers import load, write
from dieter_dsl.solvers.files import formats

LABELS = ["New York", "New,York", "New_York", "Zürich", "Zurich", "東京", "a-b", "a+b", "", "1e3"]
NAMES = ["inflow", "end", "e1", "Größe", "free", "RHS"]


def labelled(problem):
    codes = (np.arange(len(LABELS), dtype=np.int32)[:, None],)
    scalars = {name: Block(name, 10 + at, (1, 1)) for at, name in enumerate(NAMES)}
    return replace(
        problem,
        labels=pl.Series(LABELS),
        variables={"x": Block("x", 0, (10, 1), codes), **scalars},
        constraints={
            "Limit": Block("Limit", 0, (10, 1), codes),
            "obj": Block("obj", 10, (1, 1)),
            "st": Block("st", 11, (1, 1)),
        },
    )


def in_highs(path):
    reader = highspy.Highs()
    reader.silent()
    assert reader.readModel(str(path)) != highspy.HighsStatus.kError
    reader.setOptionValue("mip_rel_gap", 0.0)
    reader.run()
    return reader


def by_highs(path):
    reader = in_highs(path)
    optimal = reader.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return reader.getObjectiveValue() if optimal else None


def answer_of(path, command, *arguments):
    if not shutil.which(command):
        pytest.skip(f"{command} is not installed: run .ci/install-solvers")
    done = subprocess.run([command, *arguments], cwd=path.parent, capture_output=True, timeout=60)
    assert not re.search(rb"(?i)###|warning|error(?!s)|[1-9] errors", done.stdout), done.stdout
    return (path.parent / "answer").read_text("ascii")


def by_cbc(path):
    answer = answer_of(path, "cbc", path.name, "solve", "solution", "answer")
    return float(answer.splitlines()[0].split()[-1]) if answer.startswith("Optimal") else None


def by_glpk(path):
    kind = "--lp" if path.suffix == ".lp" else "--freemps"
    answer = answer_of(path, "glpsol", kind, path.name, "--output", "answer")
    optimal = re.search(r"Status: +(INTEGER )?OPTIMAL", answer)
    return float(re.search(r"obj = (\S+)", answer)[1]) if optimal else None


def long_names():
    """Four long labels to a name, which differ only in the middle."""
    codes = np.array([[[0], [0]], [[1], [2]], [[0], [0]], [[0], [0]]], np.int32)
    return program(
        [1, 2],
        [(1, [1, 0], 4), (2, [0, 1], INF)],
        labels=pl.Series(["a" * 60, "b" * 30 + "1", "b" * 30 + "2"]),
        variables={"x": Block("x", 0, (2, 1), tuple(codes))},
        constraints={"Limit": Block("Limit", 0, (2, 1), tuple(codes))},
    )


def named_by_keywords(these, others):
    words = """e E ee e1x st St start sub subject such max Min minimum maxi gen Gen generation
        bin int integer Bound bounds BOUND free inf Infinity nan_ sos SOS1 semi end ending obj
        RHS RANGE NAME ROWS MARKER SETS N L G UP MI FR x _""".split()  # noqa: SIM905
    rows = [(at + 0.5, row, 99) for at, row in enumerate(np.eye(len(words)))]
    blocks = {
        these: {word: Block(word, at, (1, 1)) for at, word in enumerate(words)},
        others: {f"y{at}": Block(f"y{at}", at, (1, 1)) for at in range(len(words))},
    }
    return program(np.ones(len(words)), rows, 1, 90, integer=True, **blocks)


PROGRAMS = {
    **{
        f"random-{seed}": labelled(random_program(seed, integer=np.arange(16) % 5 < (seed > 1)))
        for seed in range(4)
    },
    "binary-only": program([5, 4], [(-INF, [2, 3], 4.5)], upper=1, integer=True, maximize=True),
    "whole-without-a-limit": program([1, 1], [(7.5, [2, 0], INF)], integer=True, offset=-3.0),
    "whole-with-broken-bounds": program(
        [1, -1, -1], [(-9, [1, 1, 1], INF)], [-2.5, -INF, 0], [3.5, -1.5, 0.5], integer=True
    ),
    "no-rows": program([1, 0, -1], lower=[2, 0, -5], upper=[3, INF, -1]),
    "no-columns": program([], offset=4.0),
    "no-costs": program([0], [(1, [1], 2)]),
    "odd-rows": program([-1], [(-1, [0], 1), (-INF, [1], INF), (-1e19, [1], 3), (0, [1], 1e25)]),
    "crossed-row": program([1], [(2, [1], 1)]),
    "long-names": long_names(),
    "keyword-columns": named_by_keywords("variables", "constraints"),
    "keyword-rows": named_by_keywords("constraints", "variables"),
}


@pytest.mark.parametrize("reader", [by_highs, by_cbc, by_glpk])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("name", PROGRAMS)
def test_every_reader_finds_the_same_optimum(tmp_path, name, suffix, reader):
    problem, path = PROGRAMS[name], tmp_path / f"m{suffix}"
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        write(problem, path)
    expected, is_negated = load(problem).solve(10).objective, problem.maximize and suffix == ".mps"
    if expected is not None:
        expected = pytest.approx(-expected if is_negated else expected, rel=1e-7, abs=1e-7)
    assert reader(path) == expected
    assert bool(warned) == ("negated" in path.read_text("ascii")) == is_negated


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
def test_names_are_readable_and_unique_in_any_folder(tmp_path, suffix, monkeypatch, capfd):
    problem = PROGRAMS["random-2"]
    write(problem, whole := tmp_path / "Jürgen 東京" / f"m{suffix}")
    monkeypatch.setattr(formats, "_PIECE", 7)
    write(problem, path := tmp_path / f"n{suffix.lower()}")
    assert whole.read_bytes() == path.read_bytes()
    assert capfd.readouterr() == ("", "")
    read = in_highs(path).getLp()
    assert {"x(New_York)", "x(New_York#2)", "x(Zurich)", "_inflow"} <= set(read.col_names_)
    assert len(set(read.col_names_)) == problem.column_count + 1
    assert any(name.startswith("Limit(") for name in read.row_names_)


@pytest.mark.parametrize(
    ("name", "message"),
    [("m.txt", "end it in .lp or .mps"), ("long" * 99 + ".lp", "cannot be written")],
)
def test_a_bad_path_is_refused_and_leaves_nothing(tmp_path, name, message):
    with pytest.raises(SolverError, match=message):
        write(program([1]), tmp_path / name)
    assert not list(tmp_path.iterdir())
