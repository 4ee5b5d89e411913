import pytest
from helpers import model_of
from pytest import approx

from dieter_dsl import ModelError, document, solve

MODEL = """
    I = Set(members=["a", "b", "c"])
    T = Set(members=[1, 2], ordered=True)
    least = Parameter(I, default=lambda i: cases((i == "a", 1), otherwise=10), unit="t")
    x = Variable(I, T, lower=lambda i, t: least[i] * position(t), unit="t")
    y = Variable(I, lower=100, unit="t")
    z = Variable(T, I, lower=1000, unit="t")

    @expression(T)
    def Used(t):
        return 7 * y["b"] / 7 + Sum(2 * x[i, t] + z[t, i] for i in I)

    @minimize
    def Z():
        return Sum(Used[t] for t in T) + y["a"] + y["c"]
"""


def test_a_part_has_the_terms_whose_variables_have_its_members_first(tmp_path):
    source = """
    @report(I)
    def Whole(i):
        return Z.part(i)

    @report(I, T)
    def ByStep(i, t):
        return Used[t].part(i)

    @report(I, T)
    def Both(i, t):
        return Z.part(i, t)
    """
    result = solve({}, model_of(tmp_path, MODEL + source))
    assert result.value("Whole")["value"].to_list() == approx([106, 260, 160])
    assert result.value("ByStep")["value"].to_list() == approx([2, 4, 120, 140, 20, 40])
    assert result.value("Both")["value"].to_list() == approx([2, 4, 20, 40, 20, 40])
    assert result.unit("Whole") == "t"
    assert r"Z\rvert_{i}" in document(result.model, only=["Whole"])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("@constraint(I)\n    def C(i): return Z.part(i) <= 1", "only a @report"),
        ("@report(I)\n    def R(i): return (y[i] * y[i]).part(i)", "multiplies variables"),
        ("@report\n    def R(): return Z.part('a')", "no set is known"),
        ("@report\n    def R(): return Z.part()", "one or more indices"),
    ],
)
def test_a_part_is_of_a_linear_formula_in_a_report(tmp_path, source, message):
    with pytest.raises(ModelError, match=message):
        model_of(tmp_path, f"{MODEL}\n    {source}\n")
