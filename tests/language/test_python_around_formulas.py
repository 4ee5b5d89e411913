"""Loops, helpers, generators and numpy, as they are used to put formulas together."""

import inspect
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from helpers import model_of, rows_of

import dieter_dsl
from dieter_dsl import ModelError, Parameter, Set, Variable, load_model, maximize
from dieter_dsl.language.storing import from_plain, model_hash, to_plain

PRELUDE = """
I = Set(members=[1, 2, 3], index="i")
p = Parameter(I, default=lambda i: cases((i == 1, 1), (i == 2, 2), otherwise=4))
x = Variable(I, lower=0, upper=1)
"""


def optimum(tmp_path, source, prelude=PRELUDE):
    return dieter_dsl.solve(model=model_of(tmp_path, prelude + source)).objective


def gain(*lines):
    return "@maximize\ndef gain():\n" + "".join(f"    {line}\n" for line in lines)


CHAINS = [
    ("0", "e + k * x[k]", 200, 20100),
    ("0", "k * x[k] + e", 200, 20100),
    ("0", "e - k * x[k] + 2 * k * x[k]", 200, 20100),
    ("0", "k * x[k] - e", 200, 100),
    ("0", "0.99 * e + x[k]", 200, (1 - 0.99**200) / 0.01),
    ("0", "e / (1 + r) + x[k]", 200, (1 - 1.01**-200) / (1 - 1 / 1.01)),
    ("x[1]", "e * (1 + r)", 200, 1.01**200),
    ("x[1]", "e / (k + r) * (k + r)", 200, 1),
    ("r", "Max(e, k * r)", 300, 3),
    ("0", "cases((r * 10000 >= k, k * x[k]), otherwise=e)", 300, 100),
    ("r < 0", "e | (r * 10000 == k)", 300, 1),
    ("r > 0", "(r * 10000 != k) & e", 300, 0),
]


@pytest.mark.slow
@pytest.mark.parametrize(("start", "step", "count", "total"), CHAINS)
def test_a_formula_built_up_in_a_loop_serves_everywhere(start, step, count, total, tmp_path):
    prelude = f"K = Set(members=range(1, {count + 1}))\nx = Variable(K, lower=1, upper=1)\n"
    prelude += "r = Parameter(default=0.01)\n"
    whole = "cases((e, 1), otherwise=0)" if start.startswith("r ") else "e"
    loop = f"for k in range(1, {count + 1}):", f"    e = {step}"
    model = model_of(tmp_path, prelude + gain(f"e = {start}", *loop, f"return {whole}"))
    result = dieter_dsl.solve(model=model)
    assert result.objective == pytest.approx(total) == result.scalar("gain")
    for copy in (
        from_plain(json.loads(json.dumps(to_plain(model)))),
        pickle.loads(pickle.dumps(model)),
    ):
        assert model_hash(copy) == model_hash(model) and not dieter_dsl.diff(model, copy)
    assert "gain" in dieter_dsl.document(model) and "gain" in repr(model["gain"])


@pytest.mark.slow
def test_a_row_may_have_thousands_of_terms(tmp_path):
    source = """
    K = Set(members=range(3000))
    x = Variable(K, lower=0)
    @constraint
    def Row():
        return sum((k + 1) * x[k] for k in range(3000)) <= 6
    @maximize
    def gain():
        return x[0] + 4 * x[2]
    """
    problem = dieter_dsl.build(model=model_of(tmp_path, source))
    assert problem.size["nonzeros"] == 3000
    assert problem.solve().objective == pytest.approx(8)


@pytest.mark.parametrize(
    "lines",
    [
        ("terms = (x[i] for i in I)", "return Sum(terms) + Sum(terms)"),
        ("terms = (x[k] for k in (1, 2))", "return Sum(terms) + Sum(2 * t for t in terms)"),
        ("terms = (p[i] for i in I)", "return Max(terms) * x[1] + Count(terms)"),
        ("terms = (x[i] for i in I)", "return Sum(k * Sum(terms) for k in (1, 2))"),
        ("z = zip((1, 2), (3, 4))", "return Sum(x[k] for k, _ in z) + Sum(w for _, w in z)"),
    ],
)
def test_a_generator_serves_once(lines, tmp_path):
    with pytest.raises(ModelError, match="used already"):
        optimum(tmp_path, gain(*lines))


def test_members_from_a_used_generator_are_refused_but_an_empty_sum_is_nothing(tmp_path):
    with pytest.raises(ModelError, match="used already"):
        model_of(tmp_path, "g = (c for c in 'ab')\nA = Set(members=g)\nB = Set(members=g)")
    assert optimum(tmp_path, gain("return x[1] + Sum(x[k] for k in []) + Sum(1 for k in [])")) == 1


HELPERS = """
def total():
    return Sum(p[i] * x[i] for i in I)
def heavier(than):
    return Sum(x[i].where(p[i] > p[than]) for i in I)
kept = Sum(x[i] for i in I)
@maximize
def gain():
    return x[1]
@constraint(I)
def row(i):
"""


@pytest.mark.parametrize(
    ("formula", "coefficients"),
    [
        ("x[i] + total()", [1, 3, 4]),
        ("heavier(i)", [0, 0, 1]),
        ("p[i] * kept", [2, 2, 2]),
        ("x[i] + Sum(heavier(k) for k in I)", [0, 2, 2]),
        ("(lambda: Sum(x[i] for i in I))() + x[i]", [1, 2, 1]),
        ("(lambda j: Sum(p[i] * heavier(i) + x[j] for i in I))(i)", [0, 4, 3]),
    ],
)
def test_a_helper_s_index_is_its_own(formula, coefficients, tmp_path):
    model = model_of(tmp_path, f"{PRELUDE}{HELPERS}    return {formula} <= 1")
    terms, _, _ = rows_of(dieter_dsl.build(model=model)._program)["row[2]"]
    assert [terms.get(f"x[{i}]", 0) for i in (1, 2, 3)] == coefficients


def test_a_helper_that_hides_the_index_that_it_was_given_is_refused(tmp_path):
    source = "def each(i):\n    return Sum(x[i] for i in I)\n" + gain(
        "return Sum(each(i) for i in I)"
    )
    with pytest.raises(ModelError, match="reuses the name of the outer index i"):
        optimum(tmp_path, source)


def test_a_model_has_one_hash_however_often_it_is_loaded(tmp_path):
    source = PRELUDE + "II = Set(I * I)\nSome = Set(i for i, _ in II)\n"
    source += gain("return Sum(Sum(x[1] for _, _ in II) for _ in I) + Sum(x[2] for _ in II)")
    first, second = (model_of(tmp_path, source) for _ in range(2))
    assert model_hash(first) == model_hash(second)
    assert dieter_dsl.solve(model=first).objective == 27 + 9


def test_python_s_sets_give_one_order(tmp_path):
    source = "K = Set(members=set('dcba'))\nx = Variable(K)\n"
    model = model_of(tmp_path, source + gain("return Sum(x[k] for k in set('dcba'))"))
    assert model.components["K"].members == tuple("abcd")
    assert repr(model["gain"]).endswith('x["a"] + x["b"] + x["c"] + x["d"]')
    with pytest.raises(ModelError, match="has no order"):
        model_of(tmp_path, "K = Set(members={'a', 'b'}, ordered=True)")


def test_numpy_s_scalars_serve_wherever_numbers_do(tmp_path):
    yes, five = np.True_, np.int64(5)
    T = Set(members=np.arange(3), ordered=yes)
    a = Parameter(within=(np.float32(0), five), default=np.array(2), values=np.int64)
    b = Parameter(T, within=np.array([0, 1]), default=yes, values=np.bool_, sparse=yes)
    c = Parameter(within=(Fraction(1, 2), None), default=np.float16(1))
    x = Variable(T, lower=np.int8(0), upper=five, integer=yes)

    @maximize(check_units=yes)
    def gain():
        window = T.between(T.first, T.first + np.uint8(1), cyclic=yes)
        return np.float32(0.5) * a * c * dieter_dsl.Sum(b[t] * x[t] for t in window) + x[five - 3]

    result = dieter_dsl.solve(model=[gain])
    result.save(tmp_path / "result")
    assert dieter_dsl.load_result(tmp_path / "result").objective == 15


@pytest.mark.parametrize("within", [(1, 0), (0, float("nan")), (0,), ("0", 1), 5])
def test_a_range_that_is_none_is_refused(within):
    with pytest.raises(ModelError, match="within"):
        Parameter(within=within, name="p")


def test_python_s_tools_can_look_at_every_kind_of_handle():
    model = load_model("dieter")
    for name in "G", "Hours", "Load", "Supply", "EnergyBalance", "co2_price":
        assert "node" in dict(inspect.getmembers(model[name]))
        assert pickle.loads(pickle.dumps(model[name])).name == name


@pytest.mark.parametrize(
    ("loop", "said"),
    [
        ("e = p[1]\nfor k in range(400):\n    e = sqrt(1 + e)\n", "nested too deeply"),
        (
            "e = p[1]\nfor k in range(400):\n    def f(): return 1 + e\n"
            "    f.__name__ = f'e{k}'\n    e = parameter(f)\n",
            "stand one on another",
        ),
    ],
)
def test_what_cannot_be_made_shallow_is_refused(loop, said, tmp_path):
    with pytest.raises(ModelError, match=said):
        optimum(tmp_path, loop + gain("return e * x[1]"))
