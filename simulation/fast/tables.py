"""A scenario and a policy as the tables that the kernel reads."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.laws import Law
from ...model.policy import Policy
from ...model.scenario import Buffer, Scenario
from . import kernel
from .kernel import Word


def levels_by_age(buffer: Buffer) -> Ints:
    """The level after 0, 1, 2, ... producing periods, up to the first full one."""
    return np.append(np.arange(0, buffer.capacity, buffer.fill_rate), buffer.capacity)


def as_tables(scenario: Scenario, policy: Policy) -> kernel.Line:
    levels = levels_by_age(scenario.buffer)
    whole_periods, remainder = np.divmod(levels, scenario.buffer.drain_rate)
    lead_times, repairs = _paired_laws(scenario)
    return kernel.Line(
        failed=Word(scenario.wear_states),
        full_age=Word(len(levels) - 1),
        orders=np.column_stack([policy.order_table[levels], np.ones(len(levels))]).astype(
            np.uint8, order="C"
        ),
        cover=(2 * whole_periods + 3 * (remainder > 0)).astype(Word),
        preventive_rate=np.append(scenario.preventive_rates, 0.0),
        wear=alias_table(scenario.machine.transitions[:-1]),
        lead_time=alias_table(_tabulate(lead_times)),
        repair=alias_table(_tabulate(repairs)),
    )


def alias_table(chances: Floats) -> kernel.Alias:
    bits = (chances.shape[1] - 1).bit_length()
    padded = np.zeros((len(chances), 2**bits))
    padded[:, : chances.shape[1]] = chances
    return kernel.Alias(Word(bits), *kernel.alias_arrays(padded, 64 - bits))


def _paired_laws(scenario: Scenario) -> list[list[Law]]:
    """[lead time or repair][working or failed]"""
    laws = scenario.laws
    return [[laws["general_order"], laws["urgent_order"]], [laws["preventive"], laws["corrective"]]]


def _tabulate(laws: list[Law]) -> Floats:
    """Each law's chances of 0, 1, 2, ... and of all longer times. A small table stays in the cache."""
    sizes = 2 ** np.arange(1, 17)
    enough = np.max([law.at_least(sizes - 1) for law in laws], axis=0) <= np.where(sizes < 256, 1e-12, 1e-5)
    last = sizes[enough.argmax() if enough.any() else -1] - 1
    return np.array([np.append(law.mass(np.arange(last)), law.at_least(last)) for law in laws])


def draw_tails(
    scenario: Scenario, line: kernel.Line, seed: np.random.SeedSequence, periods: int, spare: int
) -> kernel.Tails:
    """Enough draws past each table for a block of `periods`, almost surely; more with `spare`.

    Asking for more leaves the first ones as they were, so a block that ran out is rerun without bias.
    """
    laws = _paired_laws(scenario)
    cuts = 2 ** np.array([[line.lead_time.bits] * 2, [line.repair.bits] * 2], dtype=np.int64) - 1
    chances = np.array([[law.at_least(cut[0]) for law in pair] for pair, cut in zip(laws, cuts, strict=True)])
    expected = periods * np.minimum(chances, 1 / cuts)
    count = int(expected.max() + 16) * 8**spare
    uniforms = 1 - np.random.default_rng(seed).random((count, 2, 2))
    draws = np.zeros((2, 2, count), dtype=Word)
    for which, law in np.argwhere((expected > 1e-3) | ((chances > 0) & (spare > 0))):
        lengths = laws[which][law].inverse_survival(chances[which, law] * uniforms[:, which, law])
        draws[which, law] = np.maximum(lengths, cuts[which, law])
    return kernel.Tails(draws, np.zeros((2, 2), dtype=Word))


def ran_out(tails: kernel.Tails) -> bool:
    return bool((tails.used > np.count_nonzero(tails.draws, axis=2)).any())
