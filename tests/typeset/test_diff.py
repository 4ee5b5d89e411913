import random

import pytest
from helpers import dieter, write_model
from typeset.random_trees import valued_trees
from typeset.tools import EVERY_CONSTRUCT

from dieter_dsl import diff, load_model
from dieter_dsl.language import tree
from dieter_dsl.typeset.meaning import Normaliser

BASE = """
I = Set()
J = Set(ordered=True)
Pairs = Set(I, J)
a = Parameter(I, default=1, unit="MWh")
b = Parameter(I, default=2)
x = Variable(I, J, lower=0, tex="x")

@subset(I)
def Big(i):
    return (b[i] > 1) & given(a[i])

@minimize
def Cost():
    return Sum(b[i] * x[i, j] for i in I for j in J)

@constraint(I, where=given(a))
def Limit(i):
    '''A limit.'''
    return b[i] * Sum(x[i, j] for j in Pairs[i, :]) + x[i, J.first] <= a[i] - 1
"""
ROW = "b[i] * Sum(x[i, j] for j in Pairs[i, :]) + x[i, J.first] <= a[i] - 1"


def edited(folder, old, new):
    assert old in BASE
    before = write_model(folder, BASE, "old.py")
    after = write_model(folder, BASE.replace(old, new), "new.py")
    return diff(load_model(before), load_model(after))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x[i, j] for i in I for j in J", "x[i, k] for k in J for i in I"),
        ("x[i, j] for i in I for j in J", "Sum(x[i, j] for j in J) for i in I"),
        ("(i):\n    return (b[i] > 1) & given(a[i])", "(k):\n    return given(a[k]) & (1 < b[k])"),
        (ROW, "a[i] - 1 >= x[i, J.first] + Sum(x[i, k] for k in Pairs[i, :]) * b[i]"),
        (ROW, "Sum(b[i] * x[i, j] for j in Pairs[i, :]) + 1 + x[i, J.first] - a[i] <= 0"),
        ("'''A limit.'''", "'''Other words.'''  # and a comment"),
        ('tex="x"', 'tex="y", upper=float("inf")'),
        ('"MWh"', '"MW*h"'),
        ("I = Set()\nJ = Set(ordered=True)", 'J = Set(ordered=True)\nI = Set(index="k")'),
    ],
)
def test_another_way_to_write_the_same_is_no_change(old, new, tmp_path):
    changes = edited(tmp_path, old, new)
    assert not changes and str(changes) == "The two models mean the same."


@pytest.mark.parametrize(
    ("old", "new", "name", "aspect"),
    [
        ("<= a[i] - 1", ">= a[i] - 1", "Limit", "formula"),
        ("<= a[i] - 1", "== a[i] - 1", "Limit", "formula"),
        ("a[i] - 1", "a[i] - 1.0000001", "Limit", "formula"),
        ("J.first", "J.last", "Limit", "formula"),
        ("Pairs[i, :]", "J", "Limit", "formula"),
        ("Sum(x[i, j] for j in Pairs[i, :])", "Sum(x[k, j] for k, j in Pairs)", "Limit", "formula"),
        ("x[i, j] for j in Pairs", "x[i, cyclic(j - 1)] for j in Pairs", "Limit", "formula"),
        ("constraint(I,", "constraint(Big,", "Limit", "domain"),
        (", where=given(a)", "", "Limit", "condition"),
        ("b[i] > 1", "b[i] >= 1", "Big", "formula"),
        ("@minimize", "@maximize", "Cost", "formula"),
        ("default=2", "default=3", "b", "default"),
        ("default=2", "default=2, within=(0, 5)", "b", "values"),
        ("default=2", 'default=2, column="B"', "b", "source"),
        ('"MWh"', '"kWh"', "a", "unit"),
        ("lower=0", "lower=1", "x", "bounds"),
        ("lower=0", "lower=0, integer=True", "x", "bounds"),
        ("Pairs = Set(I, J)", 'Pairs = Set(I, J, table="links")', "Pairs", "source"),
    ],
)
def test_a_change_of_meaning_is_found_and_shown(old, new, name, aspect, tmp_path):
    changes = edited(tmp_path, old, new)
    assert [(change.name, change.aspects) for change in changes.changed] == [(name, (aspect,))]
    assert not changes.added and not changes.removed
    signed = [line for line in str(changes).splitlines() if line[:3] in ("  -", "  +")]
    assert signed and len({line[3:] for line in signed}) == len(signed)
    for format in "latex", "markdown", "html":
        assert "before" in changes.document(format) and "after" in changes.document(format)


@pytest.mark.slow
def test_formulas_with_one_normal_form_have_one_value():
    values = {}
    for node, value in valued_trees(random.Random(3), count=4000, depth=3):
        assert values.setdefault(Normaliser({}).form(node), value) == pytest.approx(value)
    assert 1000 < len(values) < 3500


def test_swapping_terms_and_factors_keeps_the_normal_form():
    def swapped(node):
        if getattr(node, "operator", None) == "+":
            return tree.Arithmetic("+", node.right, node.left)
        if getattr(node, "operator", None) == "*":
            return tree.Arithmetic("*", node.right, node.left)
        return node

    for node, _ in valued_trees(random.Random(4), count=500, depth=3):
        other = tree.rename_indices(tree.rewrite(node, swapped), {"i": "u", "j": "i"})
        assert Normaliser({}).form(other) == Normaliser({}).form(node)


@pytest.mark.parametrize("source", ["dieter", EVERY_CONSTRUCT], ids=["dieter", "every construct"])
def test_a_model_does_not_differ_from_a_second_load_of_itself(source):
    assert not diff(load_model(source), load_model(source))


def test_the_command_shows_what_a_variant_adds_removes_and_changes(tmp_path):
    model = write_model(tmp_path, BASE)
    variant = """
        from dieter_dsl.base import *
        y = Variable(lower=0)
        @add_to(Cost)
        def Extra():
            return 2 * y
        drop(Limit)
    """
    run = dieter("diff", "--model", model, "--variant", write_model(tmp_path, variant, "more.py"))
    assert run.stdout.splitlines() == [
        "Changes from model to model + more: 1 changed, 2 added, 1 removed",
        "",
        "changed objective Cost",
        "  - minimize Cost = Sum(b[i] * x[i, j] for i in I for j in J)",
        "  + minimize Cost = Sum(b[i] * x[i, j] for i in I for j in J) + Extra",
        "",
        "added variable y",
        "  + y >= 0",
        "",
        "added expression Extra",
        "  + Extra = 2 * y",
        "",
        "removed constraint Limit: A limit",
        f"  - {ROW}",
        "  - for i in I",
        "  - where given(a[i])",
    ]


def test_the_command_compares_two_paths_and_writes_a_file(tmp_path):
    changes = edited(tmp_path, "default=2", "default=3")
    run = dieter("diff", tmp_path / "old.py", tmp_path / "new.py", "--out", tmp_path / "d.html")
    assert run.exit_code == 0
    assert (tmp_path / "d.html").read_text("utf-8") == changes.document("html")


@pytest.mark.parametrize(
    "arguments", [[], ["dieter"], ["--model", "dieter"], ["a", "b", "--model", "c"]], ids=str
)
def test_the_command_says_what_it_needs(arguments):
    run = dieter("diff", *arguments)
    assert run.exit_code == 2 and "either a variant or two models" in run.stderr
