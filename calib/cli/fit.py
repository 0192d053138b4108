"""calib fit ANALYSIS FILE: one command for each analysis's record, made when it is asked for."""

import inspect
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer
from typer.core import TyperGroup

from calib.analyses import ANALYSES, READING, analysis
from calib.cli.options import File, Json, pairs, shared
from calib.cli.show import show

if TYPE_CHECKING:
    from calib.analyses.record import Analysis, Option

_OF_EVERY_FIT = (*READING, "as_json", "plot", "figure")


def _flag(option: "Option", default: Any) -> inspect.Parameter:
    kind: Any = option.kind if option.kind in (bool, int, float) else str
    annotation: Any = Annotated[bool, typer.Option(f"--{option.name.replace('_', '-')}", help=option.help)]
    if kind is not bool:
        kind = list[kind] if option.repeats or option.name == "fix" else kind
        annotation = Annotated[kind | None, typer.Option(metavar=option.metavar, help=option.help)]
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _command(record: "Analysis") -> Any:
    defaults = record.defaults

    def run(file: str | list[str], **options: Any) -> None:
        options |= {"fix": pairs("fix", options["fix"])} if options.get("fix") else {}
        show(
            record.fit, file, **{name: value for name, value in options.items() if name in (*defaults, *_OF_EVERY_FIT)}
        )

    files: Any = (
        Annotated[list[str], typer.Argument(metavar="FILE...", help=record.several)] if record.several else File
    )
    parameters = [
        inspect.Parameter("file", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=files),
        *(_flag(option, defaults[option.name]) for option in record.options),
        inspect.Parameter("as_json", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Json),
    ]
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(record.name, help=record.summary)(shared(*record.shared)(run))
    return typer.main.get_command(single)


class _Commands(Mapping[str, Any]):
    def __getitem__(self, name: str) -> Any:
        if name not in ANALYSES:
            raise KeyError(name)
        return _command(analysis(name))

    def __iter__(self) -> Iterator[str]:
        return iter(ANALYSES)

    def __len__(self) -> int:
        return len(ANALYSES)


class _Analyses(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.commands = cast(Any, _Commands())


app = typer.Typer(cls=_Analyses, help="Run one analysis on one table.", no_args_is_help=True)
