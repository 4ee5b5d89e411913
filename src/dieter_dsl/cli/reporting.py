"""`dieter report`, `dieter compare` and `dieter export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from dieter_dsl.cli import options as flags
from dieter_dsl.cli.running import NO_OPTIMUM, print_json, warn
from dieter_dsl.errors import DieterError, Fault

_FORMAT_OF = {".txt": "text", ".md": "markdown", ".html": "html", ".htm": "html"}


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A result or a study.")],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write here, and not to DIR/report.html.")
    ] = None,
) -> None:
    """Chart a result or a study, in one HTML file that works offline."""
    from dieter_dsl.reporting import write_report

    print(f"Wrote {write_report(folder, out or folder / 'report.html')}")


def compare(
    a: Annotated[Path, Argument(metavar="RESULT_A", help="The result to start from.")],
    b: Annotated[Path, Argument(metavar="RESULT_B", help="The result to set beside it.")],
    everything: Annotated[
        bool, Option("--all", help="Show every report, and not only the main ones.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write a .html, .md or .txt file.")
    ] = None,
    as_json: flags.AsJson = False,
) -> None:
    """Show how two results' models and inputs differ, and the effect."""
    from dieter_dsl.files import write_text
    from dieter_dsl.studies import comparison

    format = _FORMAT_OF.get(out.suffix.lower()) if out else "text"
    if format is None:
        fix = "end it in .html, .md or .txt."
        raise DieterError(Fault(str(out), "its suffix names no format.", fix))
    compared = comparison.compare(a, b)
    if out and format == "html":
        from dieter_dsl.reporting import write_report

        write_report(compared, out)
    elif out:
        write_text(out, compared.document(format, everything=everything))
    if as_json:
        print_json(compared.to_dict())
    else:
        print(f"Wrote {out}" if out else compared.document(everything=everything).rstrip())
    if not compared.a.status == compared.b.status == "optimal":
        raise Exit(NO_OPTIMUM)


def export(
    result: Annotated[Path, Argument(metavar="DIR", help="A result or a study.")],
    out: Annotated[Path, Option(metavar="PATH", help="A new folder, or a .xlsx or .nc file.")],
    format: Annotated[
        str | None,
        Option("--format", metavar="FORMAT", help="csv (the default), parquet, xlsx or netcdf."),
    ] = None,
    only: Annotated[
        list[str] | None,
        Option("--only", metavar="NAME", help="Export this component alone. Repeatable."),
    ] = None,
    calendar: Annotated[
        bool, Option("--calendar", help="Map a result's typical periods back to every step.")
    ] = False,
) -> None:
    """Write a result's or a study's tables as CSV, as Parquet, as one workbook or as netCDF."""
    from dieter_dsl.results import load_result
    from dieter_dsl.studies import export as exporting

    source = load_result(result).on_calendar() if calendar else result
    warn(exporting.export(source, out, format, only=only or ()))
    print(f"Wrote {out}")
