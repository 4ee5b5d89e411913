"""A zone can export what its hydrogen turbines and vehicles give, and a negative load.

These enter the balance beside the zone's net supply, which the base model keeps from being
negative. Zones that share a demand zone still trade with each other over their arcs alone.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Network"

G_TxZ = Variable(TxZones, Hours, replace=True)


@constraint(TxZones, Hours, where=lambda z, h: size(Nodes_Demand[:, DemandZone[z]]) > 1)
def MaxZoneExport(z, h):
    """A zone that shares its demand zone exports only what is made in it."""
    return -G_TxZ[z, h] <= Sum(H2_G2P[z, g, h] for g in Nodes_G2P[z, :])
