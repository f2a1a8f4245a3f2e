"""The options of a run, declared once for every command that simulates."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

from . import options

# The defaults of the functions, repeated here so that --help need not import them.
FOR_AN_INTERVAL = 0.95
FOR_A_VERDICT = 0.999

RunOptions = dict[str, Any]
Command = Callable[..., None]

_DECLARED: dict[str, Any] = {
    "periods": Annotated[
        float | None,
        Option(metavar="N", help="How long to simulate, such as 1e9. With --precision, the most to spend."),
    ],
    "precision": Annotated[
        str | None,
        Option(metavar="W", help="Simulate until the half-width is W or less: 0.001, or 0.1% of g."),
    ],
    "confidence": options.Confidence,
    "seed": options.Seed,
    "workers": Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all.")],
    "scheduler": Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ],
}


def with_run_options(confidence: float) -> Callable[[Command], Command]:
    """Show typer the flags above in place of a command's parameter `run`, which then gets their values."""
    defaults = {"confidence": confidence}
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults.get(name), annotation=kind)
        for name, kind in _DECLARED.items()
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            run = {name: given.pop(name) for name in _DECLARED}
            command(**given, run=run)

        parameters = []
        for parameter in inspect.signature(command).parameters.values():
            parameters += flags if parameter.name == "run" else [parameter]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate
