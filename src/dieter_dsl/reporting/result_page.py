"""The page of one result."""

from __future__ import annotations

from dataclasses import replace
from html import escape

from dieter_dsl import typeset
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.text import text_of
from dieter_dsl.pages import page
from dieter_dsl.pages.limits import limits_card
from dieter_dsl.pages.page import Card, Page, PageSection, Part
from dieter_dsl.pages.subject import Subject
from dieter_dsl.reporting import by_member
from dieter_dsl.results import Result, figures
from dieter_dsl.results.provenance import what_ran
from dieter_dsl.results.steps import run_note
from dieter_dsl.results.verification import HEADINGS, verification_note, verification_rows

MOST_WARNINGS = 5
MOST_COLUMNS_IN_HALF_A_PAGE = 4


def result_page(result: Result, subject: Subject) -> Page:
    manifest, status = result.manifest, result.status.replace("_", " ")
    alerts = result.warnings[:MOST_WARNINGS]
    if len(result.warnings) > MOST_WARNINGS:
        alerts.append(f"There are {len(result.warnings)} warnings in all; see the section Run.")
    if note := run_note(result):
        alerts.insert(0, note)
    tiles, sections = [], []
    if result.objective is not None:
        objective = result.model.objective.name
        title = figures.title_of(result.model, objective)
        title += ", weighted" if result.model.added_indices else ""
        tiles = [subject.tile_of(title, result.objective, result.unit(objective))]
        if views := by_member.views_of(result):
            tiles += [
                replace(t, member=m) for m, view in views.items() for t in subject.tiles(view)
            ]
            sections = [by_member.overview(result, views)]
            sections += by_member.merged({m: _sections(view, subject) for m, view in views.items()})
        else:
            tiles += subject.tiles(result)
            sections = _sections(result, subject)
    else:
        alerts.insert(0, f"The solve found no optimum ({status}), so there are no figures.")
        why = f"<pre>{escape(result.explanation)}</pre>"
        sections = [PageSection("Why", [Card("", why, wide=True)])] if result.explanation else []
    if manifest.get("verification"):
        sections.insert(0, PageSection("Every step", [_verification(result)]))
    sections += [PageSection("Run", _run(result)), formulation(result)]
    model = f"Model {figures.name_of(result)}"
    facts = [model, status, f"solved {manifest['created'][:10]}"]
    return Page(manifest["case"] or model, " · ".join(facts), alerts, tiles, sections)


def _verification(result: Result) -> Card:
    rows = verification_rows(result)
    content = page.table(HEADINGS, rows) if rows else ""
    return Card("How good the short run is", content, verification_note(result), wide=True)


def _sections(result: Result, subject: Subject) -> list[PageSection]:
    sections = subject.sections(result)
    limits = [block for s in sections if s.title == "Limits" for block in s.parts]
    sections = [s for s in sections if s.title != "Limits"]
    tables = PageSection("Tables", _tables(result, is_charted=bool(sections)))
    bound = PageSection("Limits", [*limits, limits_card(result, is_folded=any(limits))])
    return [*sections, bound, tables] if sections else [tables, bound]


def _tables(result: Result, is_charted: bool) -> list[Part]:
    model = result.model
    cards: list[Part] = []
    if len(result.objective_parts) > 1:
        titles = figures.part_titles(result)
        rows = [(titles[name], value) for name, value in result.objective_parts.items()]
        heading = figures.heading_of(result, model.objective.name)
        content = page.table(["Part", heading], [*rows, ("Total", result.objective)])
        cards.append(Card("The objective by part", content))
    names = figures.figures_of(model)
    if is_charted:
        names = [name for name in names if not figures.time_key(model, name)]
    else:
        names = list(dict.fromkeys(names + [v.name for v in model.all(parts.VariableDef)]))
    return cards + [_group_card(result, group) for group in figures.grouped(model, names)]


def _group_card(result: Result, names: list[str]) -> Part:
    table = figures.group_table(result, names)
    keys, headings = table.columns[: -len(names)], [figures.heading_of(result, n) for n in names]
    notes = []
    if not figures.has_duals(result) and any(figures.needs_duals(result.model, n) for n in names):
        notes.append(figures.why_no_duals(result.model))
    if not keys:
        content = page.table(["Figure", "Value"], zip(headings, table.row(0), strict=True))
        return Card("Totals", content, " ".join(notes))
    if table.is_empty():
        return ""
    shown = figures.without_zero_rows(table, len(names))
    if len(shown) < len(table):
        notes.append(f"Rows of zeros are left out: {len(table) - len(shown):,} of {len(table):,}.")
    rows = shown.head(page.MOST_ROWS).rows()
    content = page.table([*keys, *headings], rows, len(keys), len(shown)) if rows else ""
    is_wide = table.width > MOST_COLUMNS_IN_HALF_A_PAGE
    return Card(_title_of_sets(result.model, names[0]), content, " ".join(notes), is_wide)


def _title_of_sets(model: Model, name: str) -> str:
    return " × ".join(
        figures.title_of(model, factor.name) if isinstance(factor, tree.Named) else text_of(factor)
        for factor in model.components[name].domain
    )


def _run(result: Result) -> list[Card]:
    manifest = result.manifest
    facts = {
        "Status": result.status.replace("_", " "),
        "Objective": "none" if result.objective is None else f"{result.objective:,.12g}",
        "Size": ", ".join(f"{manifest[noun]:,} {noun}" for noun in ("rows", "columns", "nonzeros")),
        "Solver": what_ran(manifest).rstrip(","),
        "Solver's version": manifest["solver_version"],
        "Time": f"built in {manifest['build_s']:.1f} s, solved in {manifest['solve_s']:.1f} s",
        "Solved at": manifest["created"],
        "dieter-dsl": manifest["dieter_dsl_version"],
        "Model hash": manifest["model_hash"][:16],
        "Input hash": manifest["input_hash"][:16],
    }
    settings = [
        (name, figures.title_of(result.model, name), figures.exact(value))
        for name, value in figures.settings_of(result).items()
    ]
    cards = [Card("Solve", page.table(["Fact", "Value"], facts.items(), labels=2))]
    if settings:
        cards.append(Card("Settings", page.table(["Name", "Meaning", "Value"], settings, 2)))
    if len(result.warnings) > MOST_WARNINGS:
        cards.append(Card("Warnings", page.listing(result.warnings), wide=True))
    return cards


def formulation(result: Result) -> PageSection:
    model = result.model
    blocks: list[Part] = []
    if model.base and model.variants:
        changes = typeset.diff(model.base, model).document("html", fragment=True)
        blocks.append(Card("What the variants change", changes, wide=True))
    whole = typeset.document(model, "html", fragment=True)
    blocks.append(page.folded("The formulation that was solved", whole))
    return PageSection("Formulation", blocks)
