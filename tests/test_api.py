"""What an editor and `help` show of the public names."""

import ast
import doctest
import inspect
import pydoc
import runpy
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from helpers import ROOT

import dieter_dsl

REFERENCE = runpy.run_path(str(ROOT / "docs" / "make_api.py"))
PUBLIC = REFERENCE["public_names"]()
each_name = pytest.mark.parametrize("name", PUBLIC)


@each_name
def test_a_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value, runner, report = PUBLIC[name], doctest.DocTestRunner(), []
    members = REFERENCE["members_of"](value) if inspect.isclass(value) else ()
    assert ">>>" in (value.__doc__ or "")
    for own, member in [(name, value), *members]:
        examples = doctest.DocTestParser().get_doctest(member.__doc__, {}, own, own, 0)
        runner.run(examples, out=report.append)
    assert not runner.failures, "".join(report)


@each_name
def test_a_public_name_is_called_by_its_name_and_says_what_it_returns(name):
    value = PUBLIC[name]
    assert value.__name__ == name
    members = dict(REFERENCE["members_of"](value)).values() if inspect.isclass(value) else [value]
    for function in filter(inspect.isfunction, members):
        assert function.__annotations__["return"] != "Any", function


def test_help_shows_every_name_though_a_star_brings_only_the_language():
    shown = pydoc.render_doc(dieter_dsl, renderer=pydoc.plaintext)
    assert [
        name for name in PUBLIC if f"    {name}(" not in shown and f"class {name}" not in shown
    ] == []
    star = {}
    exec("from dieter_dsl import *", star)
    assert {"Sum", "constraint"} <= set(star) and not {"solve", "export"} & set(star)


def test_type_checkers_are_told_of_every_name_that_there_is():
    module = ast.parse(Path(dieter_dsl.__file__).read_bytes())
    imports = (node for node in ast.walk(module) if isinstance(node, ast.ImportFrom))
    exported = {
        alias.asname for node in imports for alias in node.names if alias.asname == alias.name
    }
    assert exported | set(dieter_dsl.__all__) == set(PUBLIC)


@pytest.mark.slow
def test_a_type_checker_knows_the_results_and_catches_a_misspelt_name(tmp_path):
    script = tmp_path / "script.py"
    lines = "import dieter_dsl as dd", "reveal_type(dd.solve('example').value('G'))", "dd.solv"
    script.write_text("\n".join(lines), "utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", script]
    said = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=ROOT).stdout
    assert 'type is "polars.dataframe.frame.DataFrame"' in said and 'no attribute "solv"' in said


def test_the_version_is_the_installed_one():
    assert dieter_dsl.__version__ == version("dieter-dsl")


def test_the_reference_page_is_up_to_date():
    assert REFERENCE["PAGE"].read_text("utf-8") == REFERENCE["page"](), "run `python make.py docs`"
