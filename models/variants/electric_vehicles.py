"""Electric cars drive, charge when it suits the system, and can feed the grid.

A fleet is the cars at one demand zone that share a driving profile. The steps repeat through the
year, so the first follows the last.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Demand"

EVs = Set(table="ev_fleets", key="EV", index="v", optional=True,
    tex=r"\mathcal{V}", doc="Driving profiles")
Nodes_EVs = Set(DemandZones, EVs, table="ev_fleets", key=("Node", "EV"), optional=True,
    tex=r"\mathcal{P}^{\text{EV}}", doc="Fleets")

ev = Parameter(within=(0, None), tex=r"Q^{\text{EV}}", doc="Electric cars, in millions")
EvShortfallCost = Parameter(default=1000, within=(0, None), unit="currency/MWh",
    tex=r"c^{\text{EV,INF}}", doc="Cost of driving energy that is not supplied")
EvShare = Parameter(Nodes_EVs, within=(0, 1), tex=r"\sigma^{\text{EV}}", doc="Share of all cars")
EvCapacity = Parameter(Nodes_EVs, within=(0, None), unit="MWh",
    tex=r"\widehat{E}^{\text{EV}}", doc="Size of one car's battery")
EvEfficiency = Parameter(Nodes_EVs, default=1, within=(0, 1),
    tex=r"\rho^{\text{EV}}", doc="Efficiency of charging and feeding back together")
EvFeedCost = Parameter(Nodes_EVs, default=0, unit="currency/MWh",
    tex=r"mc^{\text{EV}}", doc="Cost of feeding the grid")
EvType = Parameter(Nodes_EVs, values=bool, default=0, doc="Whether the cars are hybrids")
EvFuel = Parameter(Nodes_EVs, unit="currency/MWh",
    tex=r"fc^{\text{EV}}", doc="Cost of driving a hybrid on fuel")
ev_power = Parameter(Nodes_EVs, Hours, within=(0, None), merge="mean", unit="MW",
    tex=r"\widehat{P}^{\text{EV}}", doc="Power of one car's plug, when it is plugged in")
ev_demand = Parameter(Nodes_EVs, Hours, within=(0, None), merge="sum", unit="MWh",
    tex=r"\widehat{D}^{\text{EV}}", doc="Energy that one car drives")


@parameter(Nodes_EVs, tex=r"Q^{\text{car}}")
def Cars(n, v):
    """The number of cars in a fleet."""
    return EvShare[n, v] * 10**6 * ev


@subset(Nodes_EVs, tex=r"\mathcal{P}^{\text{fleet}}")
def Fleets(n, v):
    """Fleets that have cars."""
    return Cars[n, v] > 0


@subset(Fleets, tex=r"\mathcal{P}^{\text{hyb}}")
def Hybrids(n, v):
    """Fleets that can drive on fuel."""
    return EvType[n, v]


EV_CHARGE = Variable(Fleets, Hours, lower=0, unit="MWh", tex=r"EV^{\text{IN}}", doc="Cars' charge")
EV_FEED = Variable(Fleets, Hours, lower=0, unit="MWh", tex=r"EV^{\text{OUT}}", doc="Cars' feed")
EV_L = Variable(Fleets, Hours, lower=0, role="level", unit="MWh",
    tex=r"EV^{\text{L}}", doc="Level of the cars' batteries")
EV_FUEL = Variable(Hybrids, Hours, lower=0, unit="MWh", tex=r"EV^{\text{fuel}}", doc="Cars' fuel")
EV_INF = Variable(Fleets, Hours, lower=0, unit="MWh",
    tex=r"EV^{\text{INF}}", doc="Driving energy that is not supplied")


@constraint(Fleets, Hours)
def MaxVehicleCharge(n, v, h):
    """Charging is limited by the plugs."""
    return EV_CHARGE[n, v, h] <= time_ratio * Cars[n, v] * ev_power[n, v, h]


@constraint(Fleets, Hours)
def MaxVehicleFeed(n, v, h):
    """So is feeding the grid."""
    return EV_FEED[n, v, h] <= time_ratio * Cars[n, v] * ev_power[n, v, h]


@constraint(Fleets, Hours)
def MaxVehicleLevel(n, v, h):
    """The level is limited by the batteries."""
    return EV_L[n, v, h] <= Cars[n, v] * EvCapacity[n, v]


@constraint(Fleets, Hours)
def VehicleBalance(n, v, h):
    """The level carries over from step to step, less what is driven."""
    root = sqrt(EvEfficiency[n, v])
    fuel = cases((Hybrids.has(n, v), EV_FUEL[n, v, h]), otherwise=0)
    return EV_L[n, v, h] == (
        EV_L[n, v, cyclic(h - 1)] + root * EV_CHARGE[n, v, h] - EV_FEED[n, v, h] / root
        - Cars[n, v] * ev_demand[n, v, h] + fuel + EV_INF[n, v, h]
    )


@add_to(Demand, tex=r"D^{\text{EV}}")
def VehicleCharging(n, h):
    """Charging of cars."""
    return Sum(EV_CHARGE[n, v, h] for v in Fleets[n, :])


@add_to(Supply, tex=r"S^{\text{EV}}")
def VehicleFeed(n, h):
    """Feed from cars."""
    return Sum(EV_FEED[n, v, h] for v in Fleets[n, :])


@add_to(Z_op, tex=r"Z^{\text{EV}}")
def VehicleCost(h):
    """Cost of the cars' feed, fuel and shortfall."""
    return (
        Sum(EvFeedCost[n, v] * EV_FEED[n, v, h] for n, v in Fleets)
        + Sum(EvFuel[n, v] * EV_FUEL[n, v, h] for n, v in Hybrids)
        + Sum(EvShortfallCost * EV_INF[n, v, h] for n, v in Fleets)
    )


@check(warn=True)
def SomeFleetIsListed():
    """There is no fleet of cars, so the variant electric_vehicles changes nothing.

    Add the tables ev_fleets, ev_power and ev_demand.
    """
    return size(Nodes_EVs) > 0


@check(where=size(Nodes_EVs) > 0, warn=True)
def FleetsMakeUpAllCars():
    """The fleets' EvShare does not add up to 1, so there are not `ev` million cars.

    Give each fleet its share of the cars of all nodes together.
    """
    return abs(Sum(EvShare[n, v] for n, v in Nodes_EVs) - 1) <= 0.01


@report(unit="MWh", headline=True)
def YearlyVehicleCharging():
    """Charging of cars in a year."""
    return Sum(step_weight[h] * VehicleCharging[n, h] for n in DemandZones for h in Hours)


@report(unit="MWh")
def YearlyVehicleFeed():
    """Feed from cars in a year."""
    return Sum(step_weight[h] * VehicleFeed[n, h] for n in DemandZones for h in Hours)


@report(unit="MWh", headline=True)
def YearlyVehicleShortfall():
    """Driving energy not supplied in a year."""
    return Sum(step_weight[h] * EV_INF[n, v, h] for n, v in Fleets for h in Hours)
