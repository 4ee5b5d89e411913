"""Shows, for an added index, the part of a page that the reader's choice of a member decides."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from dieter_dsl.pages import page
from dieter_dsl.pages.page import Card, OfMember, PageSection, Part
from dieter_dsl.results import Result, figures
from dieter_dsl.results.members import title_of


def views_of(result: Result) -> dict[str, Result]:
    """The result as each member sees it, by a title such as `Weather 2011`."""
    return {
        title_of(result.model, member): result.member(*member["labels"].values())
        for member in result.manifest.get("members", ())
    }


def without_index(result: Result) -> Result:
    """Any member's view, for what they all have in common."""
    return next(iter(views_of(result).values()), result)


def merged(sections: Mapping[str, Iterable[PageSection]]) -> list[PageSection]:
    """Each member's sections as one list. What all of them show alike is there once."""
    by_title: dict[str, dict[str, Sequence[Part]]] = {}
    for member, own in sections.items():
        for section in own:
            by_title.setdefault(section.title, {})[member] = section.parts
    return [PageSection(title, _merged(parts, len(sections))) for title, parts in by_title.items()]


def _merged(parts: Mapping[str, Sequence[Part]], count: int) -> list[Part]:
    found: list[Part] = []
    for place in range(max(map(len, parts.values()))):
        own = {member: each[place] for member, each in parts.items() if place < len(each)}
        if len(own) == count and len(set(map(str, own.values()))) == 1:
            found.append(next(iter(own.values())))
        else:
            found += [OfMember(member, part) for member, part in own.items() if part]
    return found


def overview(result: Result, views: Mapping[str, Result]) -> PageSection:
    """The members side by side, by the figures that are one number for each."""
    model, members = result.model, result.manifest["members"]
    names = [
        r.name for r in figures.reports_of(model) if r.added and len(r.added) == len(r.indices)
    ]
    rows = [
        [index.weight, *(member["weights"][index.over] for member in members)]
        for index in model.added_indices
        if index.weight
    ]
    for name in model.objective.name, *names:
        rows.append([figures.heading_of(result, name), *(v.scalar(name) for v in views.values())])
    title = " × ".join(figures.title_of(model, index.over) for index in model.added_indices)
    note = "The objective adds these up, each times its weight. What is shared counts in each."
    return PageSection(title, [Card("", page.table(["Figure", *views], rows), note, wide=True)])
