"""The checks on a model's numbers, before a solve and after it."""

from dataclasses import replace

import pytest
from helpers import dieter, dieter_json, write_model

from dieter_dsl import load_result
from dieter_dsl.solvers import Solver

MODEL = """
    x = Variable(lower=0, upper=40)
    y = Variable(lower=0)

    @constraint
    def Wide():
        return 0.002 * x - 5000 * y <= 30

    @constraint
    def Enough():
        return between(10, x + y, 700)

    @constraint
    def Order():
        return y <= x

    @minimize
    def Cost():
        return x + 2 * y
"""


@pytest.fixture
def arguments(tmp_path):
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "case.toml").touch()
    return tmp_path / "case", "--model", write_model(tmp_path, MODEL)


def test_build_gives_the_range_of_sizes_in_each_constraint(arguments):
    listed = dieter_json("build", *arguments)["constraints"]
    ends = "smallest_coefficient", "largest_coefficient", "smallest_rhs", "largest_rhs"
    assert {entry["constraint"]: [entry[end] for end in ends] for entry in listed} == {
        "Wide": [0.002, 5000, 30, 30],
        "Enough": [1, 1, 10, 700],
        "Order": [1, 1, None, None],
    }
    (line,) = (line for line in dieter("build", *arguments).stdout.splitlines() if "Wide" in line)
    assert "0.002 to 5e+03" in line


@pytest.mark.parametrize(
    ("x", "kind", "name", "miss", "warns"),
    [
        (10, "", "", 0, False),
        (10 - 1e-6, "row", "Enough", 1e-6, False),
        (7, "row", "Enough", 3, True),
        (45, "bound", "x", 5, True),
    ],
)
def test_the_values_are_checked_whatever_the_solver_claims(
    arguments, tmp_path, monkeypatch, x, kind, name, miss, warns
):
    honest = Solver.solve

    def doctored(*arguments):
        solution = honest(*arguments)
        return replace(solution, values=solution.values * 0 + [x, 0])

    monkeypatch.setattr(Solver, "solve", doctored)
    done = dieter("solve", *arguments, "--out", tmp_path / "out")
    result = load_result(tmp_path / "out")
    found = result.manifest["largest_violation"]
    assert (found["kind"], found["name"], found["absolute"]) == (kind, name, pytest.approx(miss))
    assert (f"miss the {kind} {name} by" in done.stderr) == warns
    assert bool(result.warnings) == warns
