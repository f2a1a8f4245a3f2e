"""A line of any size, for benchmarks."""

import numpy as np

from ...model.scenario import Scenario


def benchmark_line(last_state: int, capacity: int) -> Scenario:
    """The line with wear states 0..M = `last_state`, B = `capacity` and geometric durations."""
    m, state = last_state, np.arange(last_state + 1)
    sudden = 0.05 * ((state + 1) / (m + 1)) ** 4
    matrix = np.eye(m + 2)
    matrix[:-1, :-1] = (1 - sudden[:, None]) * np.triu(0.5 ** (np.abs(state - state[:, None]) + 1))
    matrix[:-1, -1] = np.maximum(0, 1 - matrix[:-1, :-1].sum(axis=1))

    def geometric(mean: float) -> dict[str, object]:
        return {"law": "geometric", "mean": mean}

    return Scenario.model_validate(
        {
            "machine": {
                "transitions": matrix,
                "production_cost": 1 + 3 * state / m,
                "production_cost_full": 0.5 + state / m,
            },
            "buffer": {
                "capacity": capacity,
                "fill_rate": 1,
                "drain_rate": 1,
                "holding_cost": 2 / capacity,
                "shortage_cost": 10,
            },
            "preventive": {"cost_rate": 4, "duration": geometric(m / 10 + 1)},
            "corrective": {"cost_rate": 12, "duration": geometric(m / 2 + 1)},
            "general_order": {"cost": m, "lead_time": geometric(m / 5 + 1)},
            "urgent_order": {"cost": 3 * m, "lead_time": geometric(m / 10 + 1)},
        }
    )
