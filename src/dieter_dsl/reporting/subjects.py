"""Which field some results belong to, and so which charts their report gets."""

from collections.abc import Sequence

from dieter_dsl.energy.subject import PowerSystem, is_power_system
from dieter_dsl.pages.subject import Subject
from dieter_dsl.reporting.by_member import without_index
from dieter_dsl.results import Result


def subject_of(results: Sequence[Result]) -> Subject:
    solved = [without_index(result) for result in results if result.objective is not None]
    if solved and all(is_power_system(result.model) for result in solved):
        return PowerSystem(solved)
    return Subject()
