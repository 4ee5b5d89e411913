"""Demand may go unserved, at the price ValueOfLostLoad."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Demand"

G_INF = Variable(DemandZones, Hours, lower=0, unit="MWh", role="shortfall",
    tex=r"G^{\text{INF}}", doc="Unserved energy")
ValueOfLostLoad = Parameter(default=15000, within=(0, None), unit="currency/MWh",
    tex=r"c^{\text{INF}}", doc="Cost of unserved energy")


@add_to(Supply, tex=r"S^{\text{INF}}")
def Shortfall(n, h):
    """What is not served closes the balance."""
    return G_INF[n, h]


@add_to(Z_op, tex=r"Z^{\text{INF}}")
def LostLoadCost(h):
    """Cost of unserved energy."""
    return Sum(ValueOfLostLoad * G_INF[n, h] for n in DemandZones)


@report(DemandZones, unit="MWh", headline=True)
def UnservedEnergy(n):
    """Unserved energy in a year."""
    return Sum(step_weight[h] * G_INF[n, h] for h in Hours)
