"""Renewable targets.

All that a renewable energy zone sends to the grid counts as renewable.
"""

from dieter_dsl import *

from .balance import *

min_res_dict = Parameter(DemandRegions, table="regions", column="MinRenewShare", default=0,
    within=(0, 100), tex=r"\widehat{RES}", doc="Least renewable share of a region, in percent")
MinimumRenewShare = Parameter(default=0, within=(0, 100),
    tex=r"\widehat{RES}^{\text{sys}}", doc="Least renewable share of the system, in percent")

Regions_TxZones = Set(((node2DemReg[n], z) for z, n in Nodes_Demand), index=("r", "z"),
    tex=r"\mathcal{M}^{\text{Tx}}",
    doc="Each region with the transmission zones that serve its demand")


@expression(DemandRegions, tex=r"E^{\text{RES}}")
def RenewableOutput(r):
    """A region's renewable generation."""
    return Sum(
        relative_weight[h] * (
            Sum(G[z, t, h] for t in Nodes_Renew[z, :])
            + Sum(G_REZ[rez, h] for rez in Nodes_Promotes[:, z])
        )
        for z in Regions_TxZones[r, :]
        for h in Hours
    )


@expression(DemandRegions, tex=r"E^{\text{all}}")
def TotalOutput(r):
    """All of a region's generation."""
    return Sum(
        relative_weight[h] * (
            Sum(G[z, t, h] for t in Nodes_Techs[z, :])
            + Sum(G_REZ[rez, h] for rez in Nodes_Promotes[:, z])
        )
        for z in Regions_TxZones[r, :]
        for h in Hours
    )


@constraint(DemandRegions)
def MinRES(r):
    """Each region meets its renewable share."""
    return RenewableOutput[r] >= min_res_dict[r] / 100 * TotalOutput[r]


@constraint
def MinRESsystem():
    """The whole system meets its renewable share."""
    return Sum(RenewableOutput[r] for r in DemandRegions) >= (
        MinimumRenewShare / 100 * Sum(TotalOutput[r] for r in DemandRegions)
    )
