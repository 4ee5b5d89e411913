"""Expanding a link raises the hosting capacity of the REZones paired with it.

The gain is paid for with the link, and does not count towards ExpansionLimit_REZ.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Network"

REZones_Arcs = Set(REZones, Arcs, table="rez_arcs", optional=True,
    tex=r"\mathcal{M}^{\text{link}}",
    doc="Each renewable energy zone with the links that serve it, in one direction")
HostingGain = Parameter(REZones_Arcs, default=1, within=(0, None),
    tex=r"\kappa", doc="Hosting capacity gained per MW of a link's expansion")
N_REZ_EXP_TX = Variable(REZones, lower=0, doc="Hosting capacity from links", replace=True)


@constraint(REZones)
def REZExpansionByTransmission(z):
    """A zone gains from all the expansion of its links, with earlier builds."""
    return N_REZ_EXP_TX[z] == Sum(
        HostingGain[z, n_F, n_T] * (N_IC_EXP[n_F, n_T] + CapAdd_N_IC_EXP[n_F, n_T])
        for n_F, n_T in REZones_Arcs[z, :, :]
    )


@add_to(HostingCapacity, tex=r"\bar{N}^{\text{RX,Tx}}")
def HostingByTransmission(z):
    """The gain adds to a zone's limit."""
    return N_REZ_EXP_TX[z]


@check(warn=True)
def SomeZoneIsPaired():
    """No REZone is paired with an arc, so the variant rez_transmission changes nothing.

    Add the table rez_arcs, with the columns Node, From and To.
    """
    return size(REZones_Arcs) > 0


@check(REZones_Arcs, where=lambda z, n_F, n_T: n_F > n_T)
def LinkIsPairedOnce(z, n_F, n_T):
    """{z} is paired with both directions of the link from {n_F} to {n_T}, so it would gain twice.

    Keep one of the two rows.
    """
    return ~REZones_Arcs.has(z, n_T, n_F)


@check(REZones_Arcs, warn=True)
def PairedZoneHasLimit(z, n_F, n_T):
    """{z} has no TotalBuildCap, so there is no limit for the arc from {n_F} to {n_T} to raise.

    Give {z} a TotalBuildCap; it may be 0.
    """
    return given(TotalBuildCap[z])


@check(REZones_Arcs, warn=True)
def PairedArcExpands(z, n_F, n_T):
    """The arc from {n_F} to {n_T} cannot expand, so {z} gains nothing from it.

    Give the link a TransExpansionCost.
    """
    return Arcs_Expandable.has(n_F, n_T) | (CapAdd_N_IC_EXP[n_F, n_T] > 0)
