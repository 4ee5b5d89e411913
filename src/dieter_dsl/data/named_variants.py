"""The variants that a case names in its settings: `variants = ["reservoirs"]`."""

from __future__ import annotations

from pathlib import Path, PureWindowsPath

from dieter_dsl.data.files import read_settings
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.settings import GivenSetting, one_by_one, setting_named
from dieter_dsl.data.table import Findings, listed, near_name, same_name
from dieter_dsl.errors import DataError, Fault

KEY = "variants"


def name_of(variant: str) -> str:
    """What a variant is called, if it is given by its path in the spelling of any system."""
    return PureWindowsPath(variant).stem


def named_variants(path: Path, layout: Layout) -> dict[str, str]:
    """Each as it is written, with the place. A case that cannot be read is left to its reader."""
    return _named(read_settings(path), layout)


def _is_key(given: GivenSetting, layout: Layout) -> bool:
    """A model may have a setting of that name itself."""
    return bool(same_name(given.name, [KEY, "variant"])) and not setting_named(given.name, layout)


def _named(settings: list[GivenSetting], layout: Layout) -> dict[str, str]:
    named: dict[str, str] = {}
    for given in (given for given in settings if _is_key(given, layout)):
        # A workbook's cell has the names with commas between them.
        names = given.value.split(",") if isinstance(given.value, str) else given.value
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            fix = f'write {KEY} = ["one", "another"], and their settings like any other.'
            raise DataError(Fault(given.place, "this is not a list of variants' names.", fix))
        named |= {name.strip(): given.place for name in names if name.strip()}
    return named


def settings_that_apply(
    settings: list[GivenSetting], layout: Layout, findings: Findings
) -> list[GivenSetting]:
    """Without the list of variants, and without the settings of those that the run leaves out."""
    applied = {variant.name for variant in layout.model.variants}
    left_out = [name for name in _named(settings, layout) if name_of(name) not in applied]
    kept = [one for given in settings if not _is_key(given, layout) for one in one_by_one(given)]
    if not left_out:
        return kept
    spare = [
        given
        for given in kept
        if not setting_named(given.name, layout) and not near_name(given.name, layout.settings)
    ]
    what = f"the variant(s) {listed(left_out, 20)} are left out"
    if spare:
        what += f", and with them the setting(s) {listed(given.name for given in spare)}"
    findings.warn("the case's variants", f"{what}.", "nothing, if that is meant.")
    return [given for given in kept if given not in spare]
