"""Sums over whole sets, as GAMS and MathProg models have them. Nearly all ratios are 0."""

# ruff: noqa: ANN001, ANN201
from dieter_dsl import Parameter, Set, Sum, Variable, constraint, expression, minimize, report

Techs = Set(key="Tech")
Fuels = Set(key="Fuel")
Slices = Set(members=range(8), key="Slice")
Years = Set(members=range(2030, 2040), ordered=True, key="Year")
Output = Parameter(Techs, Fuels, Years, default=0)
Input = Parameter(Techs, Fuels, Years, default=0)
Emission = Parameter(Fuels, default=0)
x = Variable(Techs, Slices, Years, lower=0)


@expression(Techs, Fuels, Slices, Years)
def Use(t, f, s, y):
    return Input[t, f, y] * x[t, s, y]


@constraint(Fuels, Slices, Years)
def Balance(f, s, y):
    return Sum(Output[t, f, y] * x[t, s, y] - Use[t, f, s, y] for t in Techs) >= 1


@minimize
def Cost():
    return Sum(
        (1 + Sum(Emission[f] * Input[t, f, y] for f in Fuels)) * x[t, s, y]
        for t in Techs
        for s in Slices
        for y in Years
    )


@report(Fuels, Years)
def YearlyUse(f, y):
    return Sum(Use[t, f, s, y] for t in Techs for s in Slices)
