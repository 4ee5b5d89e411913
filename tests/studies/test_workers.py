"""Real processes, and a real Dask cluster on this machine's loopback."""

import json
import os
import pickle
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import polars as pl
import pytest
from helpers import write_model

import dieter_dsl as dd
from dieter_dsl.studies import cluster
from dieter_dsl.studies.workers import Worker, cores

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these tests send signals")


def until(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def statuses(out):
    summary = out / "summary.csv"
    return pl.read_csv(summary.read_bytes())["status"].to_list() if summary.exists() else []


@pytest.fixture
def split(tmp_path):
    """A sweep's command. It is trivial at share=0, and at share=0.5 takes hours to solve."""
    model = write_model(
        tmp_path,
        """
        Goods = Set(table="Size", key="Good")
        Shops = Set(table="Size", key="Shop")
        Size = Parameter(Goods, Shops)
        share = Parameter()
        Take = Variable(Shops, binary=True)

        @constraint(Goods)
        def Split(g):
            whole = Sum(Size[g, s] for s in Shops)
            return Sum(Size[g, s] * Take[s] for s in Shops) == floor(share * whole)

        @minimize
        def Taken():
            return Sum(Take[s] for s in Shops)
        """,
    )
    sizes = np.ndenumerate(np.random.default_rng(0).integers(1, 100, (7, 60)))
    (tmp_path / "case").mkdir()
    rows = "".join(f"g{good},s{shop},{size}\n" for (good, shop), size in sizes)
    (tmp_path / "case" / "Size.csv").write_text("Good,Shop,Size\n" + rows)
    arguments = [tmp_path / "case", "--model", model, "--out", tmp_path / "out"]
    return [sys.executable, "-m", "dieter_dsl", "sweep", *arguments, "--time-limit", "120"]


@pytest.fixture
def start():
    started = []

    def popen(*arguments, **options):
        started.append(
            psutil.Popen(list(map(str, arguments)), stderr=subprocess.DEVNULL, **options)
        )
        return started[-1]

    yield popen
    for process in started:
        if process.poll() is None:
            process.kill()
            process.wait()


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_sweep_keeps_its_finished_runs_and_leaves_no_worker(split, start, tmp_path, stop):
    sweep, out = start(*split, "--grid", "share=0,0.5", "--jobs", 1), tmp_path / "out"
    until(lambda: statuses(out) == ["optimal", "pending"])
    workers = until(sweep.children)
    sweep.send_signal(getattr(signal, stop))
    assert sweep.wait(30) == (130 if stop == "SIGINT" else -signal.SIGKILL)
    until(lambda: all(map(has_ended, workers)))
    again = dd.sweep(tmp_path / "case", tmp_path / "model.py", grid={"share": [0]}, out=out)
    assert (again.solved, again.result(0).objective) == (0, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("deaths", "first"), [(1, "optimal"), (2, "error")])
def test_a_run_whose_worker_dies_gets_one_more_try_and_harms_no_other(
    shop, tmp_path, monkeypatch, deaths, first
):
    run, killed = Worker.run, []

    def dying(worker, job):
        if pickle.loads(job).case.settings["tax"] == 0 and len(killed) < deaths:
            killed.append(worker)
            os.kill(worker._child.pid, signal.SIGKILL)
        return run(worker, job)

    monkeypatch.setattr(Worker, "run", dying)
    study = dd.sweep(*shop, grid={"tax": [0, 1]}, jobs=2, out=tmp_path / "out")
    assert study.summary["status"].to_list() == [first, "optimal"]
    assert study.summary["objective"][1] == 80
    assert ("signal 9" in str(study.summary["message"][0])) == (first == "error")
    assert study.result(1).manifest["options"] == {"threads": max(1, cores() // 2)}


@pytest.fixture
def dask(start, tmp_path_factory):
    """A client, and the processes of its two workers by name."""
    distributed = pytest.importorskip("distributed")
    home = tmp_path_factory.mktemp("cluster")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", home / "scheduler.json"]
    command = [sys.executable, "-m", "dask"]
    start(*command, "scheduler", "--port", 0, *local, cwd=home)
    alone = ["--no-nanny", "--nthreads", 1, "--local-directory", home]
    workers = {n: start(*command, "worker", *alone, "--name", n, *local, cwd=home) for n in "ab"}
    until(lambda: (home / "scheduler.json").exists() and (home / "scheduler.json").read_text())
    address = json.loads((home / "scheduler.json").read_text())["address"]
    assert address.startswith("tcp://127.0.0.1:")
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=90)
        yield client, workers


@pytest.mark.slow
def test_a_cluster_needs_no_files_and_outlives_a_worker_killed_mid_run(dask, shop, tmp_path):
    client, workers = dask
    victims = []

    def kill_one():
        victims.extend(until(workers["a"].children))
        workers["a"].kill()

    def without_files(text):
        if text.startswith("solving 3"):
            shutil.rmtree(shop[0])
            shop[1].unlink()

    killer = threading.Thread(target=kill_one)
    killer.start()
    study = dd.sweep(
        *shop,
        grid={"tax": [0, 1, 2]},
        scheduler=client.scheduler.address,
        jobs=2,
        out=tmp_path / "out",
        progress=without_files,
    )
    killer.join()
    assert study.summary["objective"].to_list() == [50, 80, 110]
    assert study.warnings[0] == "--jobs has no effect with --scheduler."
    assert study.result(2).value("Buy")["value"].sum() == 30
    assert (len(client.nthreads()), shop[1].exists()) == (1, False)
    assert victims and all(map(has_ended, victims))


@pytest.mark.slow
@pytest.mark.parametrize("end", ["interrupt", "shutdown"])
def test_a_sweep_and_its_solves_end_together_on_a_cluster(dask, split, start, tmp_path, end):
    client, workers = dask
    sweep = start(*split, "--grid", "share=0.5", "--scheduler", client.scheduler.address)
    solves = until(lambda: workers["a"].children() + workers["b"].children())
    sweep.send_signal(signal.SIGINT) if end == "interrupt" else client.shutdown()
    assert sweep.wait(90) == (130 if end == "interrupt" else 1)
    assert statuses(tmp_path / "out") == ["pending" if end == "interrupt" else "error"]
    until(lambda: all(map(has_ended, solves)))


def test_a_scheduler_that_does_not_answer_is_bad_input(shop, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(dd.DieterError, match="no scheduler answers"):
            dd.sweep(*shop, grid={"tax": [0]}, scheduler=address, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:port", "tpc://127.0.0.1:port"])
def test_a_malformed_address_is_refused_before_a_client_is_made(monkeypatch, address):
    monkeypatch.delattr(pytest.importorskip("distributed"), "Client")
    with pytest.raises(dd.DieterError, match="tcp://HOST:8786"), cluster.connected(address):
        pass


def test_without_dask_the_message_says_what_to_install(shop, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(dd.DieterError, match="pip install distributed"):
        dd.sweep(*shop, grid={"tax": [0]}, scheduler="", out=tmp_path / "out")
