"""`dieter docs` and `dieter diff`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from dieter_dsl.cli.options import ModelOption, Variants
from dieter_dsl.errors import DieterError, Fault

if TYPE_CHECKING:
    from dieter_dsl.language import Model

Out = Annotated[
    Path | None, Option("--out", metavar="FILE", help="Write here. The suffix implies the format.")
]
Fragment = Annotated[
    bool, Option("--fragment", help="No title or preamble: a part of another document.")
]
Periods = Annotated[
    str | None,
    Option("--periods", metavar="N", help="As on typical periods. Any N gives the same equations."),
]
_COLOURS = {"  -": "red", "  +": "green"}


def _case_path(case: str) -> Path | None:
    from dieter_dsl.workflow.options import RunOptions
    from dieter_dsl.workflow.preparing import find_case

    path = Path(find_case(RunOptions(case))).expanduser()
    is_workbook = path.is_file() and path.suffix.lower() in (".xlsx", ".xlsm")
    is_model = (path / "__init__.py").exists()
    return path if is_workbook or (path.is_dir() and not is_model) else None


def _varied(model: Any, variants: list[str] | None, case: str | None) -> "Model":
    from dieter_dsl.language import load_model

    if case is None:  # this way loads no table library
        return load_model(model, variants or ())
    from dieter_dsl.workflow.case_variants import with_case_variants

    if (path := _case_path(case)) is None:
        fix = "give a case's folder or workbook; a model goes after --model."
        raise DieterError(Fault(case, "this is no case.", fix))
    return with_case_variants(load_model(model), path, variants or ())


def _on_periods(model: "Model", periods: str | None) -> "Model":
    if periods is None:
        return model
    from dieter_dsl.periods.linking import with_periods

    return with_periods(model)


def docs(
    case: Annotated[
        str | None, Argument(metavar="[CASE]", help="Apply the variants that this case names.")
    ] = None,
    model: ModelOption = "dieter",
    variants: Variants = None,
    periods: Periods = None,
    format: Annotated[
        str | None,
        Option("--format", metavar="FORMAT", help="latex (the default), markdown, html or pdf."),
    ] = None,
    out: Out = None,
    fragment: Fragment = False,
    only: Annotated[
        list[str] | None,
        Option("--only", metavar="NAME", help="Show this component alone. Repeatable."),
    ] = None,
) -> None:
    """Typeset a model's formulation. It needs no data."""
    from dieter_dsl.typeset import document, write_document

    loaded = _on_periods(_varied(model, variants, case), periods)
    if out:
        written = write_document(loaded, out, format, fragment=fragment, only=only or ())
        typer.echo(f"Wrote {written}")
    else:
        typer.echo(
            document(loaded, format or "latex", fragment=fragment, only=only or ()), nl=False
        )


def diff(
    models: Annotated[
        list[str] | None,
        Argument(
            metavar="[CASE | OLD NEW]",
            help="A case, for the variants that it names; or two models, of which the second "
            "takes any variants.",
        ),
    ] = None,
    model: Annotated[
        str | None,
        Option("--model", metavar="NAME_OR_PATH", help="The model under the variants."),
    ] = None,
    variants: Variants = None,
    periods: Periods = None,
    format: Annotated[
        str | None,
        Option(
            "--format", metavar="FORMAT", help="text (the default), latex, markdown, html, pdf."
        ),
    ] = None,
    out: Out = None,
    fragment: Fragment = False,
) -> None:
    """Show what variants change, or how two models differ, by meaning."""
    from dieter_dsl import typeset
    from dieter_dsl.language import load_model

    sources = models or []
    case = sources.pop() if len(sources) == 1 else None
    is_whole = len(sources) == 2 and model is None if sources else variants or case or periods
    if not is_whole or (case and not _case_path(case)):
        fix = "write `dieter diff --variant V`, `dieter diff CASE` or `dieter diff OLD NEW`."
        raise DieterError(Fault("", "a diff needs either a variant or two models, or a case.", fix))
    old, *other = [load_model(source) for source in sources or [model or "dieter"]]
    new = _on_periods(_varied(other[0] if other else old, variants, case), periods)
    changes = typeset.diff(old, new)
    if out:
        typer.echo(f"Wrote {changes.write(out, format, fragment=fragment)}")
    elif format in (None, "text"):
        for line in str(changes).splitlines():
            typer.secho(line, fg=_COLOURS.get(line[:3]), bold=line[:1].isalpha())
    else:
        typer.echo(changes.document(format, fragment=fragment), nl=False)
