"""The reference cases for the plant rules."""

import json

from support import DATA
from wearline.model.policy import Policy
from wearline.model.scenario import Scenario

PLANT_CASES = {case["name"]: case for case in json.loads((DATA / "plant-cases.json").read_text())}


def plant_case(name):
    """The line, and its best limits."""
    case = PLANT_CASES[name]
    line = Scenario(**case["scenario"])
    return line, Policy.from_limits(case["control_limits"], line.wear_states, case.get("maintenance_limits"))
