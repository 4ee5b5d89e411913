"""DIETER: a capacity-expansion model of a power system.

The model chooses what generation, storage, transmission and hydrogen plant to build, and how to
run it in each time step, at the least cost for one year. The formulation is that of Dieter.jl by
CSIRO, which follows the DIETER model of DIW Berlin.
"""

# With this variant, --verify counts the load that is lost, and does not fail on it.
SHORTFALL = "unserved_energy"

SECTIONS = [
    "time",
    "space",
    "technologies",
    "costs",
    "balance",
    "transmission",
    "generation",
    "rezones",
    "operation",
    "targets",
    "storage",
    "hydrogen",
    "checks",
    "pathways",
    "reports",
    "figures",
]
