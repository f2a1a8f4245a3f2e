"""Policies as files: what `solve --json` and `evaluate --json` write."""

import json
import os
from pathlib import Path

from ..model.errors import InputError
from ..model.policy import Policy, PolicyLike, as_policy, policy_from_parts
from ..model.policy_text import is_policy_text
from ..model.scenario import Scenario, require_scenario
from ..model.units import Units
from .text import read_text

_MAX_POLICY_BYTES = 256 * 2**20


def read_policy(scenario: Scenario, given: PolicyLike) -> Policy:
    """Like `as_policy`, but `given` may also name a file."""
    require_scenario(scenario)
    if isinstance(given, str | os.PathLike):
        text = os.fspath(given).strip()
        is_there = os.path.exists(text)  # noqa: PTH110 (Path.exists raises on a name that is too long)
        # A file may be called order-from-2.json, but one called order-from-2 does not hide that policy.
        if is_there and (not is_policy_text(text) or text.lower().endswith(".json")):
            return _from_file(scenario, Path(text))
    return as_policy(scenario, given)


def _from_file(scenario: Scenario, path: Path) -> Policy:
    text = read_text(path, max_bytes=_MAX_POLICY_BYTES)
    try:
        stored = json.loads(text)
        order = stored["control_limits"] or stored["order_table"]
        maintenance = stored.get("maintenance_limits") or stored.get("maintenance_table")
        if Units(period=stored.get("period")).departure_from(Units(period=scenario.units.period)):
            raise InputError(
                f"these limits are ages in periods of {stored['period']}, but the line's period is "
                f"{scenario.units.period}. Solve again, or give the ages with a unit, as in order-from-3w."
            )
        return policy_from_parts(scenario, order, maintenance)
    except InputError as error:
        raise InputError(error.problem, "control_limits", str(path)) from None
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise InputError(
            "this is not JSON with `control_limits`. Write one with `wearline solve --json > FILE`.",
            source=str(path),
        ) from None
