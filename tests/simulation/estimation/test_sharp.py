"""The sharp interval, where the controls leave almost nothing but a rare path."""

import wearline
from support import PAPER, fixed, plausible_count


def test_a_buffer_that_seldom_fills_does_not_make_the_interval_too_narrow():
    # About six lives in a run last long enough to fill the buffer, where production is far cheaper.
    line = PAPER.replace(
        {
            "machine.transitions": [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0.2, 0.8], [0, 0, 0, 1]],
            "machine.production_cost": [1, 40, 40],
            "machine.production_cost_full": 0,
            "buffer.capacity": 8,
            "buffer.fill_rate": 1,
            "buffer.drain_rate": 3,
            "buffer.holding_cost": 1,
            "buffer.shortage_cost": 1,
            "preventive.cost_rate": 1,
            "corrective.duration": fixed(2),
            "urgent_order.lead_time": fixed(5),
        }
    )
    policy = "run-to-failure"
    g = wearline.evaluate(line, policy).g
    runs = [
        wearline.simulate(line, "run-to-failure", periods=2e5, seed=seed, workers=1) for seed in range(60)
    ]
    misses = sum(abs(run.mean - g) > run.half_width for run in runs)
    assert misses <= 3 or plausible_count(misses, len(runs), 0.05)
