"""Names as long as those of a MathProg model."""

from dieter_dsl import (
    Parameter,
    Set,
    Sum,
    Variable,
    cases,
    constraint,
    minimize,
    parameter,
    position,
    size,
)

REGION = Set(index="r")
TECHNOLOGY = Set(index="t")
FUEL = Set(index="f")
MODE_OF_OPERATION = Set(index="m")
TIMESLICE = Set(index="s")
YEAR = Set(index="y", ordered=True)
DepreciationMethod = Parameter(REGION, default=1, doc="How its value declines. " * 12)
DiscountRate = Parameter(REGION, default=0.05)
OperationalLife = Parameter(REGION, TECHNOLOGY, default=1)
CapitalCost = Parameter(REGION, TECHNOLOGY, YEAR, default=0)
TotalModelPeriodActivityUpperLimit = Parameter(
    REGION,
    TECHNOLOGY,
    default=0,
    doc="Upper limit of the activity over the whole period",
    within=(0, None),
)
TotalAnnualMaxCapacityInvestmentByModeOfOperation = Parameter(
    REGION, TECHNOLOGY, FUEL, MODE_OF_OPERATION, TIMESLICE, YEAR, default=0, doc="A very long name"
)
EmissionActivityRatio = Parameter(
    REGION,
    TECHNOLOGY,
    FUEL,
    MODE_OF_OPERATION,
    YEAR,
    default=0,
    doc="Emissions for each unit of activity",
)
Rigid = Parameter(
    REGION, tex=r"X^{\text{a symbol with no place at which to break it, however long it is}}"
)
NewCapacity = Variable(REGION, TECHNOLOGY, YEAR, lower=0, doc="Capacity that is built")
SalvageValue = Variable(REGION, TECHNOLOGY, YEAR, lower=0)
DiscountedTechnologyEmissionsPenaltyByEmission = Variable(
    REGION,
    TECHNOLOGY,
    FUEL,
    MODE_OF_OPERATION,
    TIMESLICE,
    YEAR,
    lower=0,
    upper=lambda r, t, f, m, s, y: TotalAnnualMaxCapacityInvestmentByModeOfOperation[
        r, t, f, m, s, y
    ],
    doc="The penalty",
)


@parameter(YEAR)
def YearsLeft(y):
    return size(YEAR) - position(y) + 1


@constraint(REGION, TECHNOLOGY, YEAR)
def SV(r, t, y):
    """Salvage value at the end of the period."""
    life, rate = OperationalLife[r, t], DiscountRate[r]
    return SalvageValue[r, t, y] == cases(
        (
            (DepreciationMethod[r] == 1) & (life > YearsLeft[y]) & (rate > 0),
            CapitalCost[r, t, y]
            * NewCapacity[r, t, y]
            * (1 - ((1 + rate) ** YearsLeft[y] - 1) / ((1 + rate) ** life - 1)),
        ),
        (
            ((DepreciationMethod[r] == 1) & (life > YearsLeft[y]) & (rate == 0))
            | ((DepreciationMethod[r] == 2) & (life > YearsLeft[y])),
            CapitalCost[r, t, y] * NewCapacity[r, t, y] * (1 - YearsLeft[y] / life)
            + TotalModelPeriodActivityUpperLimit[r, t] * NewCapacity[r, t, y]
            + life * rate * SalvageValue[r, t, y],
        ),
        otherwise=0,
    )


@constraint(REGION, TECHNOLOGY, YEAR)
def Nested(r, t, y):
    """A case in a product."""
    return (
        NewCapacity[r, t, y]
        * CapitalCost[r, t, y]
        * cases(
            (
                DepreciationMethod[r] == 1,
                TotalModelPeriodActivityUpperLimit[r, t] * DiscountRate[r]
                + CapitalCost[r, t, y] * YearsLeft[y]
                + DepreciationMethod[r],
            ),
            otherwise=cases((DiscountRate[r] > 0, 1), otherwise=2) + CapitalCost[r, t, y],
        )
        <= 5
    )


@constraint(REGION, TECHNOLOGY, YEAR)
def Brackets(r, t, y):
    """A break after the one."""
    return SalvageValue[r, t, y] <= TotalModelPeriodActivityUpperLimit[r, t] * NewCapacity[
        r, t, y
    ] * (
        1
        - TotalModelPeriodActivityUpperLimit[r, t]
        * DiscountRate[r]
        * CapitalCost[r, t, y]
        * YearsLeft[y]
        * DepreciationMethod[r]
    )


@minimize
def Cost():
    return Sum(
        CapitalCost[r, t, y] * NewCapacity[r, t, y] - SalvageValue[r, t, y]
        for r in REGION
        for t in TECHNOLOGY
        for y in YEAR
    )
