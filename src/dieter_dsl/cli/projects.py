"""`dieter init` and `dieter check`."""

import shutil
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dieter_dsl.cli import options as flags
from dieter_dsl.cli.running import print_json, progress, quoted, warn
from dieter_dsl.errors import DieterError, Fault, suggest


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Gets model/ and case/.")],
    model: Annotated[str, Option(metavar="NAME", help="The shipped model to copy.")] = "dieter",
) -> None:
    """Write an editable copy of the model, and an example case."""
    from dieter_dsl.files import replacing
    from dieter_dsl.language.loading import bundled, shipped_models

    models = shipped_models()
    if model not in models:
        raise DieterError(Fault("--model", f"{model!r} is not shipped.", suggest(model, models)))
    case = bundled("data") / model
    copies = {"model": models[model], "case": case if case.is_dir() else case.with_name("example")}
    for name in copies:
        if (folder / name).exists():
            what = "this exists already, and will not be overwritten."
            raise DieterError(Fault(str(folder / name), what, "give another folder."))
    for name, source in copies.items():
        with replacing(folder / name) as new:
            new.mkdir()
            # Contents alone are copied: an installed package's files may be read-only.
            for file in filter(Path.is_file, source.iterdir() if source.is_dir() else [source]):
                shutil.copyfile(file, new / file.name)
    model_path, case_path = (quoted(folder / name) for name in copies)
    print(f"Wrote {model_path} and {case_path}. Solve them with:")
    print(f"  dieter solve {case_path} --model {model_path}")


@flags.with_run_flags(*flags.SOLVER, *flags.SOLVING)
def check(
    case: Annotated[str | None, Argument(metavar="[CASE]", help="Check this data too.")] = None,
    as_json: flags.AsJson = False,
    **keywords: Any,
) -> None:
    """Check the model, and the data if given."""
    if case and case.endswith(".py"):
        raise DieterError(Fault(case, "this is no case.", f"write --model {case}, or --variant."))
    given = {name for name, value in keywords.items() if value is not False and value != {}}
    if case is None and given - {"model", "variants", "case_variants", "allow_large"}:
        raise DieterError("--set, --hours, --resolution and the like need a CASE to apply to.")
    warnings: tuple[Fault, ...] = ()
    with progress() as _:
        from dieter_dsl.typeset import check_symbols

        if case is None:  # this way loads no table library and no solver
            from dieter_dsl.language import load_model
            from dieter_dsl.language.units import check_units

            check_units(checked := load_model(keywords["model"], keywords.get("variants", ())))
            check_symbols(checked)
        else:
            from dieter_dsl.workflow.checking import check_case
            from dieter_dsl.workflow.options import RunOptions
            from dieter_dsl.workflow.preparing import model_for

            options = RunOptions(case, **keywords)
            check_symbols(checked := model_for(options))
            warnings = check_case(checked, options)
    warn(warnings)
    if as_json:
        print_json({"status": "ok", "warnings": [str(warning) for warning in warnings]})
        return
    print(f"The model is sound. {checked!r}.")
    if case is not None:
        print(f"The case {case} fits it{', with the warnings above' if warnings else ''}.")
