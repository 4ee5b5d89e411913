"""Heat pumps warm buildings and their water, and store heat to run when it suits the system.

Nothing is invested in. The steps repeat through the year, so the first follows the last.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Demand"

BuildingTypes = Set(table="buildings", key="BuildingType", index="b", optional=True,
    tex=r"\mathcal{B}", doc="Types of building")
HeatingTypes = Set(table="heat_technologies", key="HeatingType", index="u", optional=True,
    tex=r"\mathcal{U}", doc="Types of heat pump")
Nodes_Buildings = Set(DemandZones, BuildingTypes, table="buildings", key=("Node", "BuildingType"),
    optional=True, tex=r"\mathcal{P}^{\text{bld}}", doc="The buildings of each zone")
Nodes_Heating = Set(Nodes_Buildings, HeatingTypes, table="heating", optional=True,
    tex=r"\mathcal{P}^{\text{heat}}", doc="Each type of building with its types of pump")

heat = Parameter(within=(0, 100),
    tex=r"\sigma^{\text{HP}}", doc="Share of the floor area that has heat pumps, in percent")
HeatShortfallCost = Parameter(default=1000, within=(0, None), unit="currency/MWh",
    tex=r"c^{\text{HP,INF}}", doc="Cost of heat that is not supplied")
DynamicEfficiency = Parameter(HeatingTypes, within=(0, 1),
    tex=r"\eta^{\text{dyn}}", doc="A pump's performance, as a share of the ideal one")
Outside = Parameter(HeatingTypes, values=bool, default=0, doc="Whether it draws on the outside air")
AreaFloor = Parameter(Nodes_Buildings, within=(0, None), unit="m**2",
    tex=r"\widehat{A}", doc="Floor area")
MaxLevel = Parameter(Nodes_Buildings, default=0, within=(0, None), unit="MWh",
    tex=r"\widehat{E}^{\text{HP}}", doc="Heat that each type of pump can store")
TemperatureSink = Parameter(Nodes_Buildings,
    tex=r"\vartheta^{\text{sink}}", doc="Temperature of the heating, in °C")
TemperatureSource = Parameter(Nodes_Buildings,
    tex=r"\vartheta^{\text{ground}}", doc="Temperature of the ground, in °C")
HeatShare = Parameter(Nodes_Heating, within=(0, 1),
    tex=r"\sigma^{\text{heat}}", doc="A type of pump's share of the area that has pumps")
HeatMaxPower = Parameter(Nodes_Heating, within=(0, None), unit="MW",
    tex=r"\widehat{P}^{\text{HP}}", doc="Electric power of the pumps")
StaticEfficiency = Parameter(Nodes_Heating, default=1, within=(0, 1),
    tex=r"\eta^{\text{stat}}", doc="Share of the stored heat that outlasts an hour")
heat_demand = Parameter(Nodes_Buildings, Hours, within=(0, None), merge="sum", unit="MWh/m**2",
    tex=r"\widehat{D}^{\text{room}}", doc="Heat for rooms")
dhw_demand = Parameter(Nodes_Buildings, Hours, default=0, within=(0, None), merge="sum",
    unit="MWh/m**2", tex=r"\widehat{D}^{\text{water}}", doc="Heat for hot water")
temperature = Parameter(DemandZones, HeatingTypes, Hours, merge="mean",
    tex=r"\vartheta^{\text{air}}", doc="Temperature of the outside air, in °C")


@subset(Nodes_Heating, tex=r"\mathcal{P}^{\text{HP}}")
def HeatPumps(n, b, u):
    """Pumps that have an area to heat."""
    return heat * HeatShare[n, b, u] > 0


HEAT_POWER = Variable(HeatPumps, Hours, lower=0, unit="MWh",
    tex=r"HP^{\text{IN}}", doc="Power used by heat pumps")
HEAT_L = Variable(HeatPumps, Hours, lower=0, role="level", unit="MWh",
    tex=r"HP^{\text{L}}", doc="Stored heat")
HEAT_INF = Variable(HeatPumps, Hours, lower=0, unit="MWh",
    tex=r"HP^{\text{INF}}", doc="Heat that is not supplied")


@parameter(HeatPumps, Hours, tex=r"W^{\text{HP}}")
def HeatNeed(n, b, u, h):
    """The heat that a type of pump must give."""
    area = heat / 100 * HeatShare[n, b, u] * AreaFloor[n, b]
    return area * (heat_demand[n, b, h] + dhw_demand[n, b, h])


@parameter(HeatPumps, Hours, tex=r"\Delta\vartheta")
def TemperatureLift(n, b, u, h):
    """How far a pump must raise the temperature."""
    source = cases((Outside[u], temperature[n, u, h]), otherwise=TemperatureSource[n, b])
    return TemperatureSink[n, b] - source


@parameter(HeatPumps, Hours, tex="COP")
def COP(n, b, u, h):
    """Heat per unit of power."""
    return DynamicEfficiency[u] * (TemperatureSink[n, b] + 273.15) / TemperatureLift[n, b, u, h]


@parameter(HeatPumps, check_units=False, tex=r"\phi^{\text{HP}}")
def HeatRetention(n, b, u):
    """The share of the stored heat that outlasts a step."""
    return StaticEfficiency[n, b, u] ** time_ratio


@constraint(HeatPumps, Hours)
def HeatBalance(n, b, u, h):
    """Stored heat carries over from step to step, less what is lost and needed."""
    return HEAT_L[n, b, u, h] == (
        HeatRetention[n, b, u] * HEAT_L[n, b, u, cyclic(h - 1)]
        + COP[n, b, u, h] * HEAT_POWER[n, b, u, h] - HeatNeed[n, b, u, h] + HEAT_INF[n, b, u, h]
    )


@constraint(HeatPumps, Hours)
def MaxHeatLevel(n, b, u, h):
    """Stored heat is limited by the store."""
    return HEAT_L[n, b, u, h] <= MaxLevel[n, b]


@constraint(HeatPumps, Hours)
def MaxHeatPower(n, b, u, h):
    """Pumping is limited by the pumps' power."""
    return HEAT_POWER[n, b, u, h] <= time_ratio * HeatMaxPower[n, b, u]


@add_to(Demand, tex=r"D^{\text{HP}}")
def HeatPumpPower(n, h):
    """Heat pumps."""
    return Sum(HEAT_POWER[n, b, u, h] for b, u in HeatPumps[n, :, :])


@add_to(Z_op, tex=r"Z^{\text{HP}}")
def UnservedHeatCost(h):
    """Cost of heat that is not supplied."""
    return Sum(HeatShortfallCost * HEAT_INF[n, b, u, h] for n, b, u in HeatPumps)


@check(HeatPumps)
def SourceIsColder(n, b, u):
    """{u} in {b} at {n} has a source that is no colder than its TemperatureSink.

    Give all temperatures in °C, and the sink that of the heating.
    """
    return Count(TemperatureLift[n, b, u, h] <= 0 for h in Hours) == 0


@check(warn=True)
def SomeBuildingHasPump():
    """No building has a heat pump, so the variant heat_pumps changes nothing.

    Add the tables buildings, heat_technologies, heating and heat_demand.
    """
    return size(Nodes_Heating) > 0


@check(where=size(Nodes_Heating) > 0, warn=True)
def HeatIsPercent():
    """The setting heat is 1 percent or less, and is probably meant as a fraction.

    Write 25 for 25 percent.
    """
    return (heat == 0) | (heat > 1)


@report(unit="MWh", headline=True)
def YearlyHeatPumpPower():
    """Power used by heat pumps in a year."""
    return Sum(step_weight[h] * HeatPumpPower[n, h] for n in DemandZones for h in Hours)


@report(unit="MWh", headline=True)
def YearlyHeatShortfall():
    """Heat not supplied in a year."""
    return Sum(step_weight[h] * HEAT_INF[n, b, u, h] for n, b, u in HeatPumps for h in Hours)
