"""Converts a PyPSA network into a case with the same optimum, or says what cannot be converted."""

from __future__ import annotations

from pathlib import Path

from dieter_dsl.energy.importing.converted import Converted
from dieter_dsl.energy.importing.from_pypsa.draft import CaseDraft
from dieter_dsl.energy.importing.from_pypsa.generators import add_generators
from dieter_dsl.energy.importing.from_pypsa.grid import add_buses, add_lines
from dieter_dsl.energy.importing.from_pypsa.limits import add_limits, counts_in_grid_limit
from dieter_dsl.energy.importing.from_pypsa.reading import is_network, read_network
from dieter_dsl.energy.importing.from_pypsa.stores import add_stores, stores_behind_links

__all__ = ["convert", "is_network"]


def convert(path: Path) -> Converted:
    network = read_network(path)
    behind_links = [
        store
        for store in stores_behind_links(network)
        if not any(counts_in_grid_limit(network, link) for link in store.links)
    ]
    draft = CaseDraft(network, behind_links)
    add_buses(draft)
    add_generators(draft)
    add_stores(draft)
    add_lines(draft)
    add_limits(draft)
    network.refuse_what_is_unread()
    return draft.converted()
