"""What a report shows of a power system."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from dieter_dsl.energy import market, system
from dieter_dsl.energy.colours import technology_colours
from dieter_dsl.energy.dispatch import dispatch_cards
from dieter_dsl.energy.economics import economics_cards
from dieter_dsl.energy.mix import mix_cards
from dieter_dsl.energy.year import level_cards, region_cards
from dieter_dsl.language import Model
from dieter_dsl.pages.page import PageSection, Tile
from dieter_dsl.pages.subject import Subject
from dieter_dsl.results import Result

_ESSENTIALS = "G", "Load", "time_ratio", "year_weight", "TechCapacity", "TechGeneration"
_TILES = "YearlyLoad", "RenewableShare", "YearlyEmissions", "MeanPrice"
_CHARTED = "TechCapacity", "TechNewCapacity", "TechGeneration", "TechEmissions", "TechCost"


def is_power_system(model: Model) -> bool:
    return system.has(model, *_ESSENTIALS)


class PowerSystem(Subject):
    def __init__(self, results: Sequence[Result]) -> None:
        self.technologies = system.colours_of(results)
        self.models = [result.model for result in results]

    def tiles(self, result: Result) -> list[Tile]:
        tiles = [self.tile(result, name) for name in _TILES if name in self.scalars(result.model)]
        name = (
            "GeneratingCapacity"
            if system.has(result.model, "GeneratingCapacity")
            else "TechCapacity"
        )
        capacity = result.value(name)["value"].to_numpy().sum()
        return [*tiles, self.tile_of("Generating capacity", capacity, result.unit("TechCapacity"))]

    def sections(self, result: Result) -> list[PageSection]:
        power, year = system.System(result), system.System(result.on_calendar())
        return [
            PageSection("Capacity and cost", mix_cards(power, self.technologies)),
            PageSection("Technologies", economics_cards(power)),
            PageSection("Dispatch", dispatch_cards(year, self.technologies)),
            PageSection("Stores", level_cards(year, self.technologies)),
            PageSection("Regions", region_cards(year, self.technologies)),
            PageSection("Prices", market.price_cards(year)),
            PageSection("Transmission", market.transmission_cards(power)),
            PageSection("Limits", market.limit_cards(power)),
        ]

    def charted(self, model: Model) -> list[str]:
        names = [*_CHARTED, *super().charted(model), "HydrogenPower", "ZonePrice"]
        return [name for name in dict.fromkeys(names) if system.has(model, name)]

    def colours(self, name: str, labels: Iterable[str]) -> dict[str, str]:
        keys = [[d.key for d in model.dimensions(name)] for model in self.models if name in model]
        if keys[0] != ["Tech"]:
            return super().colours(name, labels)
        own = technology_colours(labels)
        return {label: self.technologies.get(label, colour) for label, colour in own.items()}

    def scale(self, unit: str | None, largest: float) -> tuple[float, str]:
        return system.scale(unit, largest)
