"""The commands of the `wearline` program."""

from collections.abc import Callable
from typing import Annotated, Any

from typer import Abort, Exit, Option, Typer
from typer.core import TyperGroup

from . import commands, fit, library
from .options import examples, with_groups
from .output import say

_EXAMPLES: dict[Callable[..., None], list[str]] = {
    commands.init: ["init plant.toml", "init pump.toml --kind life"],
    commands.plan: ["plan press", "plan plant.toml --policy order-from-poor --records records.toml"],
    commands.solve: ["solve", "solve press --set shelf.holding_cost=0.25", "solve plant.toml --json"],
    commands.evaluate: ["evaluate --policy 5,2,1,0,0", "evaluate plant.toml --policy run-to-failure"],
    commands.simulate: ["simulate --precision 0.001 --seed 1", "simulate --trace events.csv --periods 200"],
    commands.validate: ["validate", "validate plant.toml --policy 5,2,1,0,0 --expect 4.7574"],
    commands.stress: [
        "stress",
        "stress --duration general_order --scale 1.5",
        "stress plan.toml --against real.toml",
    ],
    commands.compare: ["compare --policy 5,2,1,0,0 --policy 5,1,1,0,0"],
    commands.sweep: [
        "sweep --vary buffer.capacity=0:10:1",
        "sweep --vary buffer.holding_cost=0.1:1.7:0.2 --validate",
    ],
    commands.table: ["table example-parts", "table example-figures --base paper --publish 3.4in"],
    commands.reproduce: ["reproduce", "reproduce authors-matrix.toml"],
    fit.resample: ["fit example plant", "resample workshop --records plant/records.toml"],
}


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except (EOFError, BrokenPipeError, Abort, SystemExit) as error:
            # These would exit with 1, which means a mismatch, or with whatever a user's model chose.
            raise RuntimeError(f"the command was cut short by {error!r}") from error


app = Typer(
    cls=_Commands,
    help="When to order the spare part for a wearing machine that feeds a buffer.",
    epilog=examples("validate", "init plant.toml", "solve plant.toml"),
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command, lines in _EXAMPLES.items():
    app.command(epilog=examples(*lines))(with_groups(command))
app.add_typer(fit.app, name="fit")


def _show_version(asked: bool) -> None:
    if asked:
        say(f"wearline {library.__version__}")
        raise Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None: ...
