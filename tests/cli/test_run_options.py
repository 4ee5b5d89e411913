"""Options are gathered by name, so a keyword or a flag of another name would be lost in silence."""

import inspect
from dataclasses import fields

import pytest

import dieter_dsl as dd
from dieter_dsl.cli.options import SOLVING, _run_flags
from dieter_dsl.workflow.options import RunOptions

OPTIONS = {field.name for field in fields(RunOptions)}
FLAGS = set(inspect.signature(_run_flags).parameters)


def test_each_keyword_of_solve_and_each_shared_flag_is_a_run_option():
    keywords = set(inspect.signature(dd.solve).parameters) - {"progress"}
    assert FLAGS <= keywords <= OPTIONS


@pytest.mark.parametrize(
    ("name", "left_out"),
    [("build", SOLVING), ("sweep", ()), ("pathway", ["fix"]), ("near_optimal", ())],
)
def test_each_shared_flag_is_a_keyword_with_the_default_that_solve_has(name, left_out):
    own, usual = (inspect.signature(f).parameters for f in (getattr(dd, name), dd.solve))
    for flag in FLAGS - set(left_out):
        assert own[flag].default == usual[flag].default
