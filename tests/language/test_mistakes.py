"""Each mistake is an error at its own line, with its fix, and needs no data."""

import pytest
from helpers import model_of, write_model

from dieter_dsl import ModelError, load_model

PRELUDE = """
import math
I = Set(index="i")
J = Set(index="j")
T = Set(ordered=True)
IJ = Set(I, J)
Kind = Parameter(I, values=("small", "large"))
p = Parameter(I)
q = Parameter(IJ)
x = Variable(I)
y = Variable(IJ)
s = Variable(T)
@minimize
def cost():
    return Sum(x[i] for i in I)
"""

# The row's formula, a part of what is said to be wrong, and a part of the fix.
ROWS = [
    ("x[i] >= sum(y[i, j] for j in IJ[i, :])", "Python's `sum`", "Sum(term for"),
    ("x[i] >= Sum(sum(y[k, j] for j in J) for k in I)", "Python's `sum`", "Sum(term for"),
    ("x[i] >= Sum(sum([y[k, j] for j in J]) for k in I)", "Python's `sum`", "Sum(term for"),
    ("x[i] >= Sum([y[i, j] for j in J])", "lists", "no square brackets"),
    ("x[i] >= Sum(n * x[k] for n, k in enumerate(I))", "no members", "Sum(term for"),
    ("x[i] >= Sum(y[k, j] for k, j in zip(I, J))", "no members", "Sum(term for"),
    ("x[i] >= Sum(x[k] for k in I if p[k] > 0)", "`p[…] > 0` is true", ".where(condition)"),
    ("x[i] >= (1 if p[i] > 0 else 2)", "is true", "cases("),
    ("(x[i] >= 0).where(p[i] > 0 and p[i] < 2)", "is true", "(a) & (b)"),
    ("(x[i] >= 0).where(p[i] > 0 or p[i] < 2)", "is true", "(a) | (b)"),
    ("(x[i] >= 0).where(not p[i] > 0)", "is true", "~(a)"),
    ("(x[i] >= 0).where(i in I)", "`in`", "I.has(i)"),
    ("(x[i] >= 0).where(Kind[i] in ('small',))", "is true", "Set.has(index)"),
    ("(x[i] >= 0).where(p[i] > 0 & p[i] < 2)", "is true", "brackets"),
    ("0 <= x[i] <= 1", "is true", "between(lower"),
    ("x[i] >= max(p[i], 1)", "is true", "Max(a, b)"),
    ("x[i] >= math.sqrt(p[i])", "has no value", "from dieter_dsl"),
    ("x[i] >= len(J)", "size of J", "size(J)"),
    ("x[i] >= p[i] ^ 2", "not a power", "a ** b"),
    ("x[i] >= Sum(y[i, j] for i, j in IJ)", "reuses the name of the outer index i", "Set[i, :]"),
    ("x[i] >= Sum(Sum(x[k] for k in I) for k in I)", "reuses the name", "another name"),
    ("x[i] >= Sum(x[k] for k in I for k in I)", "name taken", "its own name"),
    ("x[i] >= Sum(y[j, i] for j in J)", "j runs over J, but place 1", "y[i, j]"),
    ("x[i] >= Sum(y[i, j] for j in IJ[:, i])", "i runs over I, but place 2", "IJ[i, j]"),
    ("x[i] >= y[i]", "takes 2 indices, not 1", "y[i, j]"),
    ("x >= 0", "takes 1 index, not 0", "x[i]"),
    ("x(i) >= 0", "not a function", "x[i]"),
    ("x[i] >= Sum(y[k, j] for k, j, m in IJ)", "wrong number of names", "one name for each"),
    ("x[i] >= Sum(y[k, j] for k, j in I)", "one symbol", "one name for each"),
    ("x[i] * x[i] >= 0", "multiplies variables", "linear"),
    ("p[i] / x[i] >= 1", "a divisor", "linear"),
    ("x[i] ** 2 >= 1", "a power", "linear"),
    ("abs(x[i]) <= 1", "has variables", "linear"),
    ("Max(x[k] for k in I) <= 1", "has variables", "linear"),
    ("(x[i] >= 0).where(x[i] >= 1)", "a condition", "the data only"),
    ("x[i] > 0", "cannot enforce `>`", "<=, >= or =="),
    ("x[i] + 1", "not one equation", "a <= b"),
    ("p[i] >= 0", "no variable", "@check"),
    ("x[i] / p[i].where(p[i] > 0) >= 1", "not added up", "cases("),
    ("x[i] >= Min(2 * p[k].where(p[k] > 0) for k in I)", "not added up", "add brackets"),
    ("x[i] >= math.prod(p[k] for k in I)", "no members", "Product(term for"),
    ("Product(x[k] for k in I) >= 1", "a product", "linear"),
    ("x[i] % 2 >= 1", "`%`", "linear"),
    ("piecewise(x[i], (p[k] for k in I)) <= 1", "a pair of numbers", "(X[k], Y[k])"),
    ("piecewise(p[i], ((p[k], x[k]) for k in I)) <= 1", "a breakpoint", "linear"),
    ("x[i] >= x[i - 1]", "needs an order", "ordered=True"),
    ("x[i] >= i", "not a number", "position(index)"),
    ("(x[i] >= 0).where(p[i])", "not a condition", "values=bool"),
    ("(x[i] >= 0).where(Kind[i] == 'smal')", "'smal' is not in Kind", "'small'"),
    ("x[i] >= s[T[0]]", "a slice of T", ".first"),
    (
        "x[i] >= Sum(s[t] for t in T.between(cyclic(T.first - 1), T.first))",
        "one end",
        "cyclic=True",
    ),
    ("(x[i] >= 0).where(i in {'a', 'b'})", "unhashable", '(i == "a") |'),
    ("(x[i] >= 0).where(~given(p))", "TypeError", "~given(P[i])"),
    ("(x[i] >= 0).where(IJ[i, :].has('a'))", "has", "Pairs.has(i, j)"),
    ("x[i] >= round(p[i], p[i])", "digits", "round(a, 2)"),
    ("x.sum() >= 1", "sum", "Sum"),
    ("x[i] >= Sum(x[i] for k in range(p[i]))", "has no value", "window"),
    ("x[i] >= Sum(x[j] for j in J)", "j runs over J", "@subset"),
    ("x[i] >= [1, 2]", "a list", "use a number"),
    ("x[i] >= float('nan')", "nan", "use a number"),
    ("x[i] >= cost2", "NameError", "did you mean cost?"),
]


@pytest.mark.parametrize(("formula", "what", "fix"), ROWS)
def test_a_mistake_in_a_row_points_at_its_line(formula, what, fix, tmp_path):
    source = f"{PRELUDE}@constraint(I)\ndef row(i):\n    return {formula}\n"
    with pytest.raises(ModelError) as caught:
        model_of(tmp_path, source)
    (fault,) = caught.value.faults
    assert fault.where.endswith(f"model.py:{source.count(chr(10))}")
    assert fault.source == f"return {formula}"
    assert what in fault.what
    assert fix in fault.fix


DECLARATIONS = [
    ("@constraint(IJ)\ndef row(i):\n    return x[i] >= 0", "takes 2 indices, not 1"),
    ("@constraint(I)\ndef row(i):\n    x[i] >= 0", "returns nothing"),
    ("@constraint(I)\ndef row(i):\n    return x[i] >= 0, x[i] <= 1", "several things"),
    ("@constraint(I)\ndef x(i):\n    return s[T.first] >= 0", "x is declared a second time"),
    ("@parameter(I)\ndef d(i):\n    return x[i]", "a parameter has variables"),
    ("@maximize\ndef gain():\n    return cost", "second objective"),
    ("@constraint\ndef row():\n    return\n    (", "not valid Python"),
    ("@expression(I)\ndef e(i):\n    for j in J:\n        return y[i, j]", "`for` statements"),
    ("a, b = Set(), Set()", "no Python name"),
    ("v = Variable(['a', 'b'])", "not a whole set"),
    ("v = Variable(I, upper=x)", "a bound"),
    ("v = Variable(I, lb=0)", "unexpected keyword"),
    ("r = Parameter(I, values=[1, 2])", "a model holds no data"),
    ("r = Parameter(I, default=5, within=(0, 1))", "default is outside"),
    ("U = I | IJ", "mixes (I) and (I, J)"),
    ("U = I - J", "mixes (I) and (J)"),
    ("def row(i):\n    return x[i] >= 0", "no decorator"),
    ("@constraint(I)\ndef row(i):\n    x[i] <= 1\n    return x[i] >= 0", "thrown away"),
    ("def row(i):\n    return (x[i] >= 0).where(p[i] > 0)", "no decorator"),
    ("def row(i):\n    return between(0, x[i], 1)", "no decorator"),
    ("between(0, cost, 1)", "thrown away"),
    ("Budget = cost <= 5", "thrown away"),
    ("rows = [cost <= 5, cost >= 1]", "thrown away"),
    ("Budget = constraint(cost <= 5)", "takes sets, not a formula"),
    ("x.upper = 5", "would change nothing"),
    ("cost += 1", "does not change the model"),
    ("p = 2", "does not change the model"),
    (
        "@constraint(I, I, where=lambda k, i: p[i] > 0)\ndef row(i, k):\n    return x[i] >= x[k]",
        "another order",
    ),
    ("P = Set(members=[('a', 'b')])", "single labels"),
    ("@parameter(T)\ndef d(t):\n    return 1 + d[t]", "defined by itself"),
    ("@parameter(T)\ndef d(t):\n    return d[cyclic(t - 1)]", "defined by itself"),
    ("@parameter(T)\ndef d(t):\n    return d[t - 1] + d[t + 1]", "defined by itself"),
    ("@expression(T)\ndef d(t):\n    return s[t] * d[t - 1] + s[t]", "multiplies variables"),
    ("v = Variable(I, upper=lambda i: p[i].where(p[i] > 0))", "not added up"),
    ("K = Set(size=cost)", "not a setting"),
    ("drop(x)", "only a variant"),
    ("@check(I)\ndef c(i):\n    '{k} is bad'\n    return p[i] > 0", "{k} in its message"),
]


@pytest.mark.parametrize(("source", "what"), DECLARATIONS)
def test_a_mistake_in_a_declaration_is_explained(source, what, tmp_path):
    with pytest.raises(ModelError) as caught:
        model_of(tmp_path, PRELUDE + source)
    (fault,) = caught.value.faults
    assert what in fault.what
    assert int(fault.where.rpartition(":")[2]) > PRELUDE.count("\n")


def test_the_published_gas_storage_bug_is_caught(tmp_path):
    variant = write_model(
        tmp_path,
        """
        from dieter_dsl.base import *
        @constraint(Nodes_GasStorages, Hours, replace=True)
        def GasStorageIn(n, gs, h):
            return H2_GS_IN[n, gs, h] == Sum(
                H2_P2G[n, p, h] / H2Conversion[n, p] for n, p in Nodes_P2G
            )
        """,
    )
    with pytest.raises(ModelError, match="reuses the name of the outer index n"):
        load_model("dieter", [variant])


def test_the_mistakes_of_several_components_are_told_together(tmp_path):
    rows = "".join(f"@constraint(I)\ndef row{n}(i):\n    return x[i] > {n}\n" for n in range(3))
    with pytest.raises(ModelError, match="3 problems in all"):
        model_of(tmp_path, PRELUDE + rows)


def test_a_model_needs_something_to_solve_for(tmp_path):
    with pytest.raises(ModelError, match="no objective and no variables"):
        model_of(tmp_path, "p = Parameter()")


def test_a_row_may_have_a_local_name_if_it_is_used(tmp_path):
    source = "@constraint(I)\ndef row(i):\n    limit = x[i] <= 1\n    return limit.where(p[i] > 0)"
    assert "where p[i] > 0: x[i] <= 1" in repr(model_of(tmp_path, PRELUDE + source)["row"])


@pytest.mark.parametrize(
    ("source", "fix"),
    [
        ("v = Variable(I, upper=2 * p)", "lambda i: ... p[i]"),
        ("v = Variable(I, lb=0)", "lower, upper"),
        ("@expression(I, units='t')\ndef e(i):\n    return x[i]", "did you mean 'unit'?"),
        ("drop([x, y])", "drop(A, B)"),
        ("p['a'] = 1", "holds no values"),
    ],
)
def test_a_mistake_in_a_declaration_shows_its_fix(source, fix, tmp_path):
    with pytest.raises(ModelError) as caught:
        model_of(tmp_path, PRELUDE + source)
    assert fix in caught.value.faults[0].fix
