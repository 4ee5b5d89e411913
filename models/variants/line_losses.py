"""Each arc loses a share of what is sent along it, in place of the flat loss factor.

A flow is measured where it is sent, and the zone that receives it bears the loss.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Network"

LineLoss = Parameter(Arcs, default=0, within=(0, 1),
    tex=r"\lambda", doc="Share of a flow that is lost")
FlatLossFactor = Parameter(column="loss_factor_tx", default=1, within=(0, None),
    tex=r"\alpha^{\text{flat}}", doc="The base model's loss factor")


@subset(Arcs, tex=r"\mathcal{A}^{\text{loss}}")
def Arcs_Lossy(n_F, n_T):
    """Arcs whose loss is given."""
    return given(LineLoss[n_F, n_T])


LOSS = Variable(Arcs_Lossy, Hours, lower=0, unit="MWh", tex=r"F^{\text{loss}}", doc="Line loss")


@parameter(replace=True)
def loss_factor_tx():
    """Supply needed per unit of demand. The flat factor holds only if no arc's loss is given."""
    return cases((size(Arcs_Lossy) > 0, 1), otherwise=FlatLossFactor)


@constraint(Arcs_Lossy, Hours)
def FlowLoss(n_F, n_T, h):
    """A flow loses its share. A negative one loses it on the reverse arc."""
    return LOSS[n_F, n_T, h] >= LineLoss[n_F, n_T] * FLOW[n_F, n_T, h]


@constraint(TxZones, Hours, replace=True)
def TxZoneGen(z, h):
    """What a transmission zone has left for its demand, after the losses on its imports."""
    return G_TxZ[z, h] == (
        Sum(G[z, t, h] for t in Nodes_Techs[z, :])
        + Sum(STO_OUT[z, sto, h] - STO_IN[z, sto, h] for sto in Nodes_Storages[z, :])
        + Sum(G_REZ[rez, h] for rez in Nodes_Promotes[:, z])
        - Sum(FLOW[z, n_T, h] for n_T in Arcs[z, :])
        - Sum(LOSS[n_F, z, h] for n_F in Arcs_Lossy[:, z])
    )


@check(warn=True)
def SomeArcHasLoss():
    """No arc has a LineLoss, so the flat factor stays, and the variant line_losses changes nothing.

    Add that column to arcs: 0.03 for 3 percent.
    """
    return size(Arcs_Lossy) > 0


@check(Arcs, where=size(Arcs_Lossy) > 0, warn=True)
def EveryArcHasLoss(n_F, n_T):
    """The arc from {n_F} to {n_T} has no LineLoss, so it loses nothing.

    Give each direction its loss; it may be 0.
    """
    return given(LineLoss[n_F, n_T])


@report(Arcs_Lossy, unit="MWh", headline=True)
def ArcLosses(n_F, n_T):
    """Energy lost in a year."""
    return Sum(step_weight[h] * LineLoss[n_F, n_T] * Max(FLOW[n_F, n_T, h], 0) for h in Hours)
