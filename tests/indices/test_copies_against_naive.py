"""A random model with an added index has the rows of its copies, each evaluated naively."""

import runpy
from dataclasses import replace

import polars as pl
import pytest
from helpers import ROOT, costs_of, model_of, write_model

from dieter_dsl import DataError, load_model
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.data import load_case

random_models = runpy.run_path(str(ROOT / "tests" / "compiler" / "test_against_naive.py"))
naive = random_models["naive"]
SEEDS = [*range(20), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(20, 120))]
WEIGHTS = {"u": 0.25, "v": 2.0}
VARIANT = """
from dieter_dsl.base import *
W = Set(members=["u", "v"], index="t", ordered={ordered})
share = Parameter(W)
add_index(W, to=[{named}], weight=share)
"""


def named_for(name, member, model):
    """`x[a, b]` as `x[u, a, b]`, if x has gained the index."""
    stem, _, rest = name.partition("[")
    if not model.components[stem].added:
        return name
    return f"{stem}[{member}, {rest}" if rest else f"{stem}[{member}]"


def in_member(linear, member, model):
    terms = tuple((named_for(column, member, model), a) for column, a in linear.terms)
    return replace(linear, terms=terms)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_member_has_the_rows_of_a_copy_with_its_data(seed, tmp_path):
    writer = random_models["Writer"](seed)
    source, (base, relations, first) = writer.model(), writer.data()
    later = "(t != T.first) & (Sum(s[j, t] for j in J) >= 4)"  # so that it can differ by member
    source = source.replace("return t != T.first", f"return {later}")
    draw = writer.random
    named = draw.sample([*first, "x", "y", "z"], draw.randint(1, 6))
    keyed = [name for name in named if name in first and draw.random() < 0.8]
    second = first | {n: {key: draw.randrange(4) for key in first[n]} for n in keyed}
    data = {"u": first, "v": second}

    plain = model_of(tmp_path, random_models["DECLARATIONS"] + source)
    text = VARIANT.format(named=", ".join(named), ordered=seed % 3 == 0)
    model = load_model(plain, [write_model(tmp_path, text, "copies.py")])
    own = {w: random_models["tables_of"](base, relations, data[w]) for w in data}
    tables = own["u"] | {
        name: pl.concat(own[w][name].with_columns(W=pl.lit(w)) for w in data) for name in keyed
    }
    case = load_case(model, tables | {"share": WEIGHTS})

    copies = {w: random_models["run_naively"](source, base, relations, data[w]) for w in data}
    if any(c.bad or any(row is None for row in rows.values()) for c, rows in copies.values()):
        with pytest.raises(DataError):
            Lowering(model, case)
        return
    program, expected, total = Lowering(model, case).program(), [], naive.Value()
    for w, (cost, rows) in copies.items():
        for row in rows.values():
            row.difference = in_member(row.difference, w, model)
        expected.append({named_for(name, w, model): row for name, row in rows.items()})
        total += WEIGHTS[w] * in_member(cost, w, model)
    # A shared row must be that of either copy.
    random_models["assert_same_rows"](program, expected[0] | expected[1])
    random_models["assert_same_rows"](program, expected[1] | expected[0])
    if model.objective == plain.objective:
        total /= sum(WEIGHTS.values())
    costs = random_models["without_zeros"](naive.coefficients(total))
    assert random_models["without_zeros"](costs_of(program)) == pytest.approx(costs)
    assert program.offset == pytest.approx(total.constant)
