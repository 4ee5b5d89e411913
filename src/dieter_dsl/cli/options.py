"""The arguments that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from dieter_dsl.errors import DieterError, Fault

CaseArgument = Annotated[
    str, Argument(metavar="CASE", help="A case folder or workbook, or `example`.")
]
ModelOption = Annotated[
    str, Option("--model", metavar="NAME_OR_PATH", help="A shipped model, a file or a folder.")
]
Variants = Annotated[
    list[str] | None,
    Option("--variant", metavar="NAME_OR_PATH", help="Apply a variant. Repeatable."),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Command = Callable[..., None]


def _run_flags(
    model: ModelOption = "dieter",
    variants: Variants = None,
    case_variants: Annotated[
        bool | None,
        Option(
            "--case-variants/--no-case-variants",
            show_default=False,
            help="Apply the variants that the case names (the default), or leave them out.",
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Override a setting. Repeatable."),
    ] = None,
    hours: Annotated[int | None, Option(metavar="N", help="Keep only N steps.")] = None,
    start: Annotated[
        str | None, Option(metavar="STEP_OR_DATE", help="Begin there, not at the first step.")
    ] = None,
    resolution: Annotated[
        str | None, Option(metavar="Kh", help="Merge steps into blocks of K hours.")
    ] = None,
    periods: Annotated[
        str | None,
        Option(metavar="N_OR_TABLE", help="Solve on N typical days, which stand for the year."),
    ] = None,
    period_length: Annotated[
        str | None, Option(metavar="LENGTH", help="Of a typical period: day, week, 48h, ...")
    ] = None,
    fix: Annotated[
        str | None, Option(metavar="RESULT", help="Hold the capacities at that result's.")
    ] = None,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="highs, piqp, gurobi, ... Default: auto.")
    ] = None,
    options: Annotated[
        list[str] | None,
        Option("--option", metavar="KEY=VALUE", help="Set a solver's option. Repeatable."),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", min=0, help="Stop a solve after S seconds.")
    ] = None,
    explain_time: Annotated[
        float,
        Option(metavar="S", min=0, help="Seconds to find why it is infeasible or unbounded."),
    ] = 30,
    allow_large: Annotated[
        bool,
        Option("--allow-large", help="Go on even if the model seems too large for the memory."),
    ] = False,
) -> None:
    """Its parameters are the flags of every command that reads a case: one for each run option."""


SOLVING = ("time_limit", "explain_time")
"""The flags that mean nothing to a command that does not solve."""
SOLVER = ("solver", "options")


def with_run_flags(*left_out: str) -> Callable[[Command], Command]:
    """Gives a command the run flags. Those that have a value arrive as its `**keywords`."""
    flags = {n: p for n, p in inspect.signature(_run_flags).parameters.items() if n not in left_out}

    def extend(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            for name, flag in ("settings", "--set"), ("options", "--option"):
                if name in flags:
                    arguments[name] = pairs(arguments[name], flag)
            if re.fullmatch(r"[-+]?\d+", arguments.get("periods") or ""):
                arguments["periods"] = int(arguments["periods"])
            command(**{n: v for n, v in arguments.items() if n not in flags or v is not None})

        *own, _ = inspect.signature(command, eval_str=True).parameters.values()
        run.__signature__ = inspect.Signature([*own, *flags.values()])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in (*own, *flags.values())}
        return run

    return extend


def pairs(items: list[str] | None, flag: str) -> dict[str, str]:
    """`["a=1", "b=2"]` as a dict."""
    found: dict[str, str] = {}
    for item in items or ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals and value):
            raise DieterError(Fault(f"{flag} {item}", "this is not KEY=VALUE.", "add the value."))
        if found.setdefault(key, value) != value:
            raise DieterError(Fault(f"{flag} {item}", f"{key} is given twice.", "give it once."))
    return found
