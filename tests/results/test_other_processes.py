"""What users are handed survives pickling, and a fork that would hang is refused."""

import copy
import pickle
import shutil
import subprocess
import sys

import pytest

import dieter_dsl as dd


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


def test_a_result_takes_its_tables_along(tmp_path):
    fresh = dd.solve("transport", "transport")
    fresh.save(tmp_path / "out")
    packed = pickle.dumps(dd.load_result(tmp_path / "out"))
    shutil.rmtree(tmp_path / "out")
    for result in pickled(fresh), pickled(pickle.loads(packed)), copy.deepcopy(fresh):
        assert result.manifest == fresh.manifest
        assert all(result.table(n).equals(fresh.table(n)) for n in fresh.manifest["tables"])
    assert dd.document(result.model) == dd.document(fresh.model)
    result.save(tmp_path / "again")
    assert dd.load_result(tmp_path / "again").value("Ship").equals(fresh.value("Ship"))


def test_so_do_problems_comparisons_failures_and_errors():
    problem = dd.build("transport", "transport")
    dearer = pickled(problem).update(settings={"Freight": 0.18}).solve()
    assert dearer.objective == pytest.approx(2 * 153.675)
    comparison = dd.compare(problem.solve(), dearer)
    assert str(pickled(comparison)) == str(comparison)
    short = problem.update(tables={"Capacity": {"seattle": 1, "san-diego": 1}}).solve()
    assert pickled(short).explanation == short.explanation != ""
    with pytest.raises(dd.DataError) as refusal:
        dd.solve("transport", "transport", settings={"Fright": 1})
    assert (type(error := pickled(refusal.value)), error.faults) == (
        dd.DataError,
        refusal.value.faults,
    )


FORKS = """
import multiprocessing
import dieter_dsl as dd

def work(_):
    return dd.solve("transport", "transport")

def in_a_fork():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.map_async(work, [0]).get(60)[0]

result = in_a_fork()
print(result.scalar("Ship", "seattle", "chicago"))
work(0)
try:
    in_a_fork()
except dd.DieterError as error:
    print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
def test_a_fork_works_until_its_parent_has_solved_and_is_then_refused():
    done = subprocess.run(
        [sys.executable, "-c", FORKS], capture_output=True, text=True, timeout=150
    )
    assert done.stdout.startswith("300.0\n"), done.stderr
    assert "spawn" in done.stdout and "sweep" in done.stdout
