"""The same balance, with the conditions that a MathProg model would write out."""

# ruff: noqa: ANN001, ANN201
from dieter_dsl import Sum, constraint
from dieter_dsl.base import Fuels, Input, Output, Slices, Techs, Use, Years, x


@constraint(Fuels, Slices, Years, replace=True)
def Balance(f, s, y):
    made = Sum((Output[t, f, y] * x[t, s, y]).where(Output[t, f, y] != 0) for t in Techs)
    return made - Sum(Use[t, f, s, y].where(Input[t, f, y] != 0) for t in Techs) >= 1
