"""The recipes of docs/architecture.md, followed in a copy of `model/` and tried on every command."""

import json
import shutil
import subprocess
import sys

import pytest

import wearline
from support import PAPER, ROOT, exactly

NEW_LAW = """

class Exponential(RoundedUp):
    law: Literal["exponential"] = "exponential"
    mean: _Positive

    def survival(self, periods):
        return np.exp(-np.asarray(periods, dtype=float) / self.mean)

    @property
    def unrounded_mean(self):
        return self.mean

    @property
    def _unrounded_variance(self):
        return self.mean**2

    def _area_beyond(self, x):
        return self.mean * math.exp(-x / self.mean)

    def _draw(self, rng, size):
        return rng.exponential(self.mean, size)
"""
# For each file: the line before which something is put, and what.
EDITS = {
    "sections.py": ("    cost_rate: _Rate\n", "    scrap_cost: _Price | None = None\n"),
    "costs.py": (
        '    Charge("general_order"',
        '    Charge("scrap", Amount.corrective_jobs, "corrective.scrap_cost"),\n',
    ),
    "laws/rounded_up.py": ("\n\nclass Weibull", NEW_LAW),
    "laws/__init__.py": ('    "gamma": Gamma', '    "exponential": rounded_up.Exponential,\n'),
}
RUN = "--periods 3e5 --seed 1 --workers 1"
COMMANDS = {
    "solve": "",
    "evaluate": "--policy order-from-3",
    "simulate": f"{RUN} --checkpoint run.json",
    "validate": RUN,
    "compare": f"{RUN} --policy order-from-1 --policy order-from-3",
    "stress": f"{RUN} --duration corrective --family gamma",
    "sweep": "--vary corrective.scrap_cost=6,7",
    "plan": RUN,
    "resample": "--records records.toml --resamples 40 --seed 1",
}
LINE = "paper --set corrective.scrap_cost=6 --set corrective.duration.law=exponential"
LINE += " --set corrective.duration.mean=2"
DRIVER = """
import sys, wearline
wearline.__path__.insert(0, ".")
from wearline.cli.main import main
for line in sys.argv[1:]:
    sys.argv = ["wearline", *line.split()]
    try:
        main()
    except SystemExit as ended:
        assert ended.code in (0, 3), line  # A run as short as these may be inconclusive.
"""


@pytest.mark.slow
def test_a_new_cost_and_a_new_law_reach_every_command(tmp_path):
    shutil.copytree(ROOT / "model", tmp_path / "model")
    for name, (place, addition) in EDITS.items():
        path = tmp_path / "model" / name
        assert path.read_text().count(place) == 1
        path.write_text(path.read_text().replace(place, addition + place))
    (tmp_path / "jobs.csv").write_text("periods\n" + "1\n2\n1\n3\n" * 9)
    (tmp_path / "records.toml").write_text('[preventive]\nfile = "jobs.csv"\n')
    lines = [f"{name} {LINE} {options} --out {name}" for name, options in COMMANDS.items()]
    subprocess.run([sys.executable, "-c", DRIVER, *lines], cwd=tmp_path, check=True)
    found = {name: json.loads((tmp_path / name / "result.json").read_text()) for name in COMMANDS}

    # The same line, in the keys that there were before.
    exponential = {"law": "weibull", "shape": 1, "scale": 2}
    twin = PAPER.replace({"corrective.cost": 6, "corrective.duration": exponential})
    best = wearline.solve(twin)
    failures = best.measures["failure_probability"] / best.measures["cycle_length"]
    for name in ("solve", "validate", "plan"):
        assert (found[name]["g"], found[name]["costs"]["scrap"]) == exactly((best.g, 6 * failures))
    assert found["stress"]["g"] == exactly(best.g)
    assert found["evaluate"]["g"] == exactly(wearline.evaluate(twin, "order-from-3").g)
    assert found["simulate"]["costs"]["scrap"]["mean"] == pytest.approx(6 * failures, rel=0.05)
    for checks in found["validate"]["checks"].values():
        assert "scrap" in [check["quantity"] for check in checks]
    assert found["sweep"]["sensitivity"]["corrective.scrap_cost"] == exactly(failures)
    moves = {each["name"]: each["moves_g"] for each in found["plan"]["inputs"]}
    assert moves["scrap_cost"] == exactly(0.2 * 6 * failures)
    assert moves["corrective"] > 0
