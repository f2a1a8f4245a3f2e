"""The fast engine: runs the compiled kernel, and turns its counts into a tally, or into histories."""

from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import InputError
from ...model.limits import MAX_PERIODS
from ...model.policy import Policy
from ...model.scenario import Scenario
from ..controls.luck import Controls
from ..controls.sums import Sums
from ..engine import Engine, longest_cycle, no_return, pilot_lives, restart_level
from ..tally import BATCHES_PER_BLOCK, Column, Tally, batch_ends, joined
from . import counting, kernel
from .cohort import run_cohorts, suits_cohorts
from .counting import Counts, batches_at_a_time, empty_counts
from .draws import Tails, ever_more_tails
from .pricing import Pricing
from .tables import SKIP_COST, STEPPING, PolicyTables, line_tables, plan_tables

_PILOT_LIVES = 2048
_PILOT_SEED = np.random.SeedSequence(0)
# Work in steps, as measured: the orders, repair and restart of one life; and one draw past a law's table.
_LIFE_COST = 3
_TAIL_COST = 200


@dataclass(frozen=True)
class _Piloted:
    """A policy, with what a short run with a fixed seed showed of it."""

    plan: PolicyTables
    restart_level: int
    life_periods: float
    life_steps: float


class FastEngine(Engine):
    """The compiled engine. The first policy sets how many lives a batch has.

    Any others are its rivals: each lives those same lives, and goes on to the end of its own cycle.
    `draws_from` plants a fault: wear and durations follow that line, while the controls expect `scenario`.
    """

    name = "fast"
    first_block = 2**16
    largest_block = 2**25
    releases_gil = True

    def __init__(
        self, scenario: Scenario, policies: Sequence[Policy], draws_from: Scenario | None = None
    ) -> None:
        super().__init__(scenario, policies)
        draws_from = draws_from or scenario
        self._laws = list(draws_from.laws.values())
        self._controls = Controls(scenario)
        self._line = line_tables(scenario, self._controls.basis, draws_from)
        self._pricing = Pricing(scenario, self._line)
        self._halt = np.zeros(1, dtype=np.int64)
        self._pilot_lives = pilot_lives(scenario, _PILOT_LIVES)
        # The pilots also compile the kernel: in the thread that hears Ctrl-C, and before the clock starts.
        self._policies = [self._pilot(plan_tables(scenario, policy)) for policy in policies]

        self.controls = self._controls.controls
        self.life_periods = self._policies[0].life_periods
        self.stride = min(self.life_periods / self._policies[0].life_steps, MAX_PERIODS / self.largest_block)

    def halt(self) -> None:
        self._halt[0] = 1

    def block(self, seed: int, number: int, periods: int) -> Tally:
        stream = self.block_seed(seed, number)
        nothing = np.zeros(BATCHES_PER_BLOCK, np.int64)
        first = self._tally(self._policies[0], stream, np.array(batch_ends(periods)), nothing)
        lives = first.batches[:, Column.LIVES].astype(np.int64)
        rivals = [self._tally(policy, stream, nothing, lives) for policy in self._policies[1:]]
        return replace(first, rivals=tuple(rivals)).regrouped(lambda by_batch: by_batch[lives > 0])

    def _tally(self, policy: _Piloted, stream: np.random.SeedSequence, ends: Ints, lives: Ints) -> Tally:
        batches = self._batches(stream, ends, lives, policy.restart_level)
        expected_lives = max(ends[-1] / policy.life_periods, lives.sum())
        for tails in self._ever_more_tails(stream, expected_lives):
            parts = [
                Tally(self._pricing.rows(counts), self._controls.luck(sums), self._pricing.produced(counts))
                for counts, sums in self._count(policy.plan, batches, tails)
            ]
        return replace(joined(parts), blocks=1)

    def _pilot(self, plan: PolicyTables) -> _Piloted:
        lives = self._pilot_lives
        levels = np.zeros(lives, np.int64)
        batches = self._batches(_PILOT_SEED, np.array([0]), np.array([lives]), kernel.ANY_LEVEL)
        for tails in self._ever_more_tails(_PILOT_SEED, lives):
            ((counts, _),) = self._count(plan, batches._replace(levels=levels), tails)
        totals = counts.totals[0]
        wear_steps = SKIP_COST * totals[counting.SKIPS]
        if self._line.way == STEPPING:
            wear_steps = counts.produced.sum()
        return _Piloted(
            plan=plan,
            restart_level=restart_level(levels),
            life_periods=max(int(totals[counting.PERIODS]), 1) / lives,
            life_steps=_LIFE_COST + int(wear_steps + _TAIL_COST * tails.used.sum()) / lives,
        )

    def _batches(self, stream: np.random.SeedSequence, ends: Ints, lives: Ints, level: int) -> kernel.Batches:
        return kernel.Batches(
            # The tails are drawn from the start of this stream, and the seeds from far along it.
            seeds=np.random.PCG64(stream).jumped().random_raw(len(ends)),
            ends=ends,
            least_lives=lives,
            restart_level=level,
            longest_cycle=longest_cycle(self._pilot_lives),
            levels=np.zeros(0, np.int64),
        )

    def _ever_more_tails(self, stream: np.random.SeedSequence, lives: float) -> Iterator[Tails]:
        return ever_more_tails(self._laws, self._line.durations.tail_from, stream, lives)

    def _count(
        self, plan: PolicyTables, batches: kernel.Batches, tails: Tails
    ) -> Iterator[tuple[Counts, Sums]]:
        """Runs some batches at a time, since a large line has many counts for each."""
        run_batches = run_cohorts if suits_cohorts(self._line) else kernel.batch_loop(self._line.way)
        at_a_time = batches_at_a_time(self._line)
        now = 0
        for first in range(0, len(batches.seeds), at_a_time):
            part = slice(first, first + at_a_time)
            some = batches._replace(
                seeds=batches.seeds[part],
                ends=batches.ends[part] - now,
                least_lives=batches.least_lives[part],
            )
            counts = empty_counts(self._line, len(some.seeds))
            sums = self._controls.empty_sums(len(some.seeds))
            _require_done(run_batches(self._line, plan, tails, counts, sums, some, self._halt), batches)
            now += int(counts.totals[:, counting.PERIODS].sum())
            yield counts, sums


def histories(
    scenario: Scenario, policy: Policy, periods: int, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The total cost, and the units of downstream output lost, in each of `count` histories.

    Each begins with a new machine and an empty buffer, and lasts `periods`. Unlike a run, it ends mid-life.
    """
    controls = Controls(scenario)
    line = line_tables(scenario, controls.basis, scenario)
    plan = plan_tables(scenario, policy)
    pricing = Pricing(scenario, line)
    run_histories = kernel.history_loop(line.way)

    seeds = rng.integers(2**64, size=count, dtype=np.uint64)
    tail_seed = np.random.SeedSequence(int(rng.integers(2**63)))
    at_a_time = batches_at_a_time(line)
    cost = np.zeros(count)
    lost = np.zeros(count)
    for tails in ever_more_tails(list(scenario.laws.values()), line.durations.tail_from, tail_seed, count):
        for first in range(0, count, at_a_time):
            part = slice(first, first + at_a_time)
            last_levels = np.zeros(len(seeds[part]), np.int64)
            counts = empty_counts(line, len(last_levels))
            run_histories(
                line, plan, tails, counts, controls.empty_sums(1), seeds[part], periods, last_levels
            )
            cost[part], lost[part] = pricing.cost_and_loss(counts, last_levels)
    return cost, lost


def _require_done(outcome: int, batches: kernel.Batches) -> None:
    if outcome == kernel.HALTED:
        raise CancelledError
    if outcome == kernel.NO_RETURN:
        raise no_return(batches.restart_level, batches.longest_cycle)
    if outcome == kernel.ENDLESS_LIFE:
        raise InputError(
            f"one life lasted over {MAX_PERIODS:.0e} periods, which is more than a run can count. "
            "Choose a longer period.",
            "machine",
        )
