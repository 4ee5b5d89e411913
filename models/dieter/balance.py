"""Energy balance."""

from dieter_dsl import *

from .generation import *
from .hydrogen import *
from .storage import *
from .transmission import *

G_REZ = Variable(REZones, Hours, lower=0, unit="MWh",
    tex=r"G^{\text{REZ}}", doc="Net output of a REZone")
G_TxZ = Variable(TxZones, Hours, lower=0, unit="MWh",
    tex=r"G^{\text{TxZ}}", doc="Net supply of a TxZone")

Load = Parameter(DemandZones, Hours, table="load", merge="sum", unit="MWh", role="demand",
    tex=r"\widehat{D}", doc="Demand")
loss_factor_tx = Parameter(default=1, within=(0, None),
    tex=r"\alpha^{\text{Tx}}", doc="Supply needed per unit of demand, for line losses")


@constraint(REZones, Hours)
def REZoneGen(z, h):
    """What a renewable energy zone sends to the grid."""
    return G_REZ[z, h] == (
        Sum(G[z, t, h] for t in Nodes_Techs[z, :])
        + Sum(STO_OUT[z, sto, h] - STO_IN[z, sto, h] for sto in Nodes_Storages[z, :])
    )


@constraint(TxZones, Hours)
def TxZoneGen(z, h):
    """What a transmission zone has left for its demand."""
    return G_TxZ[z, h] == (
        Sum(G[z, t, h] for t in Nodes_Techs[z, :])
        + Sum(STO_OUT[z, sto, h] - STO_IN[z, sto, h] for sto in Nodes_Storages[z, :])
        + Sum(G_REZ[rez, h] for rez in Nodes_Promotes[:, z])
        - Sum(FLOW[z, n_T, h] for n_T in Arcs[z, :])
    )


@expression(DemandZones, Hours, tex="S")
def Supply(n, h):
    """The energy that reaches a demand zone."""
    return (
        Sum(G_TxZ[z, h] for z in Nodes_Demand[:, n])
        + Sum(H2_G2P[n, g, h] for g in Nodes_G2P[n, :])
    )


@expression(DemandZones, Hours, tex="D")
def Demand(n, h):
    """The energy that a demand zone uses."""
    return Load[n, h] + Sum(H2_P2G[n, p, h] for p in Nodes_P2G[n, :])


@constraint(DemandZones, Hours)
def EnergyBalance(n, h):
    """Supply covers demand and line losses."""
    return Supply[n, h] >= loss_factor_tx * Demand[n, h]
