"""The `dieter` command. Its modules import the rest late, so that `--help` is instant."""

import gc
from collections.abc import Callable

import typer

from dieter_dsl.cli import documents, importing, listing, projects, reporting, solving, studies
from dieter_dsl.cli.running import guarded

app = typer.Typer(
    help="Write an optimisation model once: solve it, typeset it and vary it.",
    epilog="Exit codes: 0 success, 1 no optimum, 2 bad input or model.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

COMMANDS: dict[str, Callable[..., None]] = {
    "init": projects.init,
    "check": projects.check,
    "solve": solving.solve,
    "build": solving.build,
    "sweep": studies.sweep,
    "pathway": studies.pathway,
    "near-optimal": studies.near_optimal,
    "docs": documents.docs,
    "diff": documents.diff,
    "compare": reporting.compare,
    "report": reporting.report,
    "export": reporting.export,
    "import": importing.import_,
    "variants": listing.variants,
}
for name, function in COMMANDS.items():
    app.command(name)(guarded(function))


def main() -> None:
    gc.set_threshold(100_000)  # imports and trees make many objects, and hardly any cycles
    app(prog_name="dieter")
