from dataclasses import replace

import highspy
import numpy as np
import polars as pl
import pytest
from solvers.programs import program, random_program

from dieter_dsl.compiler.program import Block
from dieter_dsl.errors import SolverError
from dieter_dsl.solvers import load, write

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


def read(path):
    reader = highspy.Highs()
    reader.silent()
    assert reader.readModel(str(path)) != highspy.HighsStatus.kError
    reader.setOptionValue("mip_rel_gap", 0.0)
    reader.run()
    return reader


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".MPS"])
@pytest.mark.parametrize("seed", range(8))
def test_a_file_reads_back_to_the_same_optimum(tmp_path, suffix, seed, capfd):
    problem = labelled(random_program(seed, integer=np.arange(16) % 5 < (seed > 3)))
    write(problem, tmp_path / f"m{suffix}")
    assert capfd.readouterr() == ("", "")
    reader = read((tmp_path / f"m{suffix}").rename(tmp_path / f"n{suffix.lower()}"))
    assert reader.getObjectiveValue() == pytest.approx(load(problem).solve(10).objective)
    names = reader.getLp().col_names_
    assert {"x(New_York)", "x(New_York#2)", "x(Zurich)", "_inflow"} <= set(names)
    assert len(set(names)) == len(names)
    assert any(name.startswith("Limit(") for name in reader.getLp().row_names_)


@pytest.mark.parametrize(
    ("name", "message"),
    [("m.txt", "end it in .lp or .mps"), ("long" * 99 + ".lp", "cannot be written")],
)
def test_a_bad_path_is_refused_and_leaves_nothing(tmp_path, name, message):
    with pytest.raises(SolverError, match=message):
        write(program([1]), tmp_path / name)
    assert not list(tmp_path.iterdir())
