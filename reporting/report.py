"""A result as files: one self-contained page, and its plots, tables and JSON on their own."""

import base64
import io
import os
import platform
import warnings
from importlib import metadata
from pathlib import Path

from ..files.scenario_file import as_toml
from ..files.tables.spreadsheet import csv_bytes
from ..model.result import Result, as_json
from ..model.scenario import Scenario
from ..reporting.summary import Plot, cell
from .output_folder import replace_contents

_MOST_ROWS = 300
_LONGEST_SCENARIO = 200_000  # characters
_PACKAGES = ("wearline", "numpy", "scipy", "numba", "simpy")


def write_report(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    scenario: Scenario | None = None,
    command: str | None = None,
) -> Path:
    """Write `report.html` and its parts into `folder`, in place of an earlier run's. Gives the page's path.

    The `scenario` and the `command` are recorded, so that a reader can make the result again.
    """
    import jinja2

    summary = result.summary()
    files = {"result.json": as_json(result).encode()}
    scenario_text = scenario and as_toml(scenario)
    if scenario_text:
        files["scenario-used.toml"] = scenario_text.encode(errors="replace")
    files |= {f"{table.name}.csv": csv_bytes(table.rows) for table in summary.tables}
    for plot in summary.plots:
        files |= _pictures(plot)

    pages = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    pages.filters["cell"] = cell
    page = pages.from_string(Path(__file__).with_name("report.html").read_text("utf-8")).render(
        summary=summary,
        pictures={plot.name: base64.b64encode(files[f"{plot.name}.png"]).decode() for plot in summary.plots},
        most_rows=_MOST_ROWS,
        note=scenario and scenario.note,
        scenario=scenario_text,
        longest_scenario=_LONGEST_SCENARIO,
        command=command,
        seed=result.to_dict().get("seed"),
        versions={"Python": platform.python_version()} | {name: metadata.version(name) for name in _PACKAGES},
    )
    files["report.html"] = page.encode(errors="replace")
    return replace_contents(Path(folder), files)["report.html"]


def _pictures(plot: Plot) -> dict[str, bytes]:
    from .plots.drawing import house_style, new_figure

    figure, png, svg = new_figure(plot), io.BytesIO(), io.BytesIO()
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # A user's label in a script that the font lacks.
        figure.savefig(png, format="png", dpi=200)
        figure.set_layout_engine("none")  # The layout is the slow part, and is done.
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return {f"{plot.name}.png": png.getvalue(), f"{plot.name}.svg": svg.getvalue()}
