from support import PAPER
from wearline.simulation.engine import pilot_lives, restart_level


def test_the_commonest_level_is_chosen_once_the_line_has_settled():
    assert restart_level([0, 0, 0, 0, 3, 2, 2, 1]) == 2


def test_of_levels_that_are_equally_common_the_latest_is_chosen():
    assert restart_level([0, 1, 2, 3, 4, 5]) == 5


def test_a_pilot_is_long_enough_to_fill_a_large_buffer():
    large = PAPER.replace({"buffer.capacity": 5000})
    assert pilot_lives(large, 100) == 100
    assert pilot_lives(large.replace({"machine.restart": "at-once"}), 100) > 2 * 5000
