"""Renewable energy zones."""

from dieter_dsl import *

from .generation import *

N_REZ_EXP = Variable(REZones, lower=0, unit="MW", role="capacity",
    tex=r"N^{\text{RX}}", doc="New hosting capacity")
N_REZ_EXP_TX = Variable(REZones, lower=0, upper=0, unit="MW", role="capacity",
    tex=r"N^{\text{RX,Tx}}", doc="Hosting capacity gained from transmission (unused)")

TotalBuildCap = Parameter(REZones, within=(0, None), unit="MW",
    tex=r"\widehat{C}^{\text{RX}}", doc="Existing hosting capacity")
ExpansionLimit_REZ = Parameter(REZones, within=(0, None), unit="MW",
    tex=r"\widehat{N}^{\text{RX}}", doc="Largest expansion of hosting capacity")
CapAdd_N_REZ_EXP = Parameter(REZones, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{RX}}", doc="Hosting capacity built earlier")


@expression(REZones, tex=r"\bar{N}^{\text{RX}}")
def HostingCapacity(z):
    """The power that a zone can send to the grid."""
    return TotalBuildCap[z] + N_REZ_EXP[z] + CapAdd_N_REZ_EXP[z]


@constraint(REZones, Hours, where=given(TotalBuildCap))
def REZBuildLimits(z, h):
    """A zone's variable output is limited by its hosting capacity."""
    return Sum(G[z, t, h] for t in Nodes_Avail_Techs[z, :]) <= time_ratio * HostingCapacity[z]


@constraint(REZones, where=given(ExpansionLimit_REZ))
def REZExpansionBound(z):
    """Expansion stays within its limit. Earlier builds count in whole MW."""
    return N_REZ_EXP[z] + trunc(CapAdd_N_REZ_EXP[z]) <= ExpansionLimit_REZ[z]
