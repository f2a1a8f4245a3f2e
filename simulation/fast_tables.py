"""A scenario and a policy as the tables that the kernel reads."""

import numpy as np

from wearline.model.arrays import Floats, Ints
from wearline.model.laws import Law
from wearline.model.policy import Policy
from wearline.model.scenario import Buffer, Scenario
from wearline.simulation import kernel
from wearline.simulation.kernel import Word


def laws_in_kernel_order(scenario: Scenario) -> list[Law]:
    return [scenario.laws[name] for name in ("general_order", "urgent_order", "preventive", "corrective")]


def levels_by_age(buffer: Buffer) -> Ints:
    """The level after 0, 1, 2, ... producing periods, up to the first full one."""
    return np.append(np.arange(0, buffer.capacity, buffer.fill_rate), buffer.capacity)


def as_tables(scenario: Scenario, policy: Policy) -> kernel.Line:
    states, levels = scenario.wear_states, levels_by_age(scenario.buffer)
    wear_bits = states.bit_length()
    moves = np.zeros((states, 2**wear_bits))
    moves[:, : states + 1] = scenario.machine.transitions[:-1]
    wear_cuts, wear_outcomes = kernel.alias_table(moves, 64 - wear_bits)

    chances = [_tabulate(law) for law in laws_in_kernel_order(scenario)]
    sizes = np.array([len(table) for table in chances], dtype=Word)
    shifts = [65 - len(table).bit_length() for table in chances]
    aliases = [kernel.alias_table(table[None], shift) for table, shift in zip(chances, shifts, strict=True)]

    whole_periods, remainder = np.divmod(levels, scenario.buffer.drain_rate)
    return kernel.Line(
        failed=Word(states),
        full_age=Word(len(levels) - 1),
        orders=np.column_stack([policy.order_table[levels], np.ones(len(levels))]).astype(
            np.uint8, order="C"
        ),
        draining=(whole_periods + (remainder > 0)).astype(Word),
        runs_short=(remainder > 0).astype(np.uint8),
        preventive_rate=np.append(scenario.preventive_rates, 0.0),
        wear_shift=Word(64 - wear_bits),
        wear_cuts=wear_cuts,
        wear_outcomes=wear_outcomes,
        law_start=np.cumsum(sizes) - sizes,
        law_shift=np.array(shifts, dtype=Word),
        law_tail=sizes - Word(1),
        law_cuts=np.concatenate([cuts for cuts, _ in aliases]),
        law_outcomes=np.concatenate([outcomes for _, outcomes in aliases]),
    )


def _tabulate(law: Law) -> Floats:
    """The chances of 0, 1, 2, ..., and last of all that is longer. A small table stays in the cache."""
    sizes = 2 ** np.arange(1, 17)
    enough = law.at_least(sizes - 1) <= np.where(sizes < 256, 1e-12, 1e-4)
    last = sizes[enough.argmax() if enough.any() else -1] - 1
    return np.append(law.mass(np.arange(last)), law.at_least(np.array([last])))


def draw_tails(
    laws: list[Law], line: kernel.Line, seed: np.random.SeedSequence, periods: int, spare: int
) -> kernel.Tails:
    """Enough draws past each table for a block of `periods`, almost surely; more with `spare`.

    Asking for more leaves the first ones as they were, so a block that ran out is rerun without bias.
    """
    cuts = line.law_tail.astype(np.int64)
    chances = np.array([law.at_least(cut) for law, cut in zip(laws, cuts, strict=True)])
    expected = periods * np.minimum(chances, 1 / cuts)
    count = int(2 * expected.max() + 16) * 8**spare
    uniforms = 1 - np.random.default_rng(seed).random((count, len(laws))).T
    draws = np.zeros((len(laws), count), dtype=Word)
    for index in np.flatnonzero((expected > 1e-3) | (spare > 0)):
        lengths = laws[index].inverse_survival(chances[index] * uniforms[index])
        draws[index] = np.maximum(lengths, cuts[index])
    return kernel.Tails(draws, np.zeros(len(laws), dtype=Word))
