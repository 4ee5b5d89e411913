"""What must not rest on POSIX: the probe of the memory, and paths on a Windows share."""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest
from helpers import EXAMPLE

from dieter_dsl import DataError, build
from dieter_dsl.energy.importing.dieter_jl.sources import read_only_uri


def test_a_model_beyond_the_memory_is_refused_without_posix_calls(monkeypatch):
    monkeypatch.delattr(os, "sysconf", raising=False)
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=1e6))
    with pytest.raises(DataError, match="--allow-large"):
        build(EXAMPLE, hours=168)


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\my data\nem.db", "file:////server/share/my%20data/nem.db?mode=ro"),
        (r"C:\Jürgen\#1.db", "file:///C:/J%C3%BCrgen/%231.db?mode=ro"),
    ],
)
def test_the_uri_of_a_database_names_no_host(path, uri):
    assert read_only_uri(PureWindowsPath(path)) == uri


def test_a_database_opens_by_its_uri_for_reading_only(tmp_path):
    path = tmp_path / "100% Łódź #1.db"
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE t (a)")
    with closing(sqlite3.connect(read_only_uri(path), uri=True)) as database:
        assert database.execute("SELECT count(*) FROM t").fetchone() == (0,)
        with pytest.raises(sqlite3.OperationalError, match="readonly"):
            database.execute("INSERT INTO t VALUES (1)")
