"""A scenario and a policy as the arrays that compiled code reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Flags, Floats, Ints
from ...model.policy import Policy
from ...model.quantities import wear_bins
from ...model.scenario import Scenario
from ...model.wear import leaving
from ..controls.basis import Basis
from .draws import Durations, WearMoves, alias_tables, duration_tables, move_tables

# The ways to draw the wear.
STEPPING = 0  # the next state, in every period
SKIPPING = 1  # the time in a state, and then the next other state
AGEING = 2  # the whole life, from its law

SKIP_COST = 3  # in steps: a skip needs a logarithm and two draws
NEVER = np.iinfo(np.int32).max
Waits = NDArray[np.int32]


class Line(NamedTuple):
    way: int  # STEPPING, SKIPPING or AGEING
    failed: int  # the failed state
    capacity: int
    fill_rate: int
    drain_rate: int
    has_shelf: bool
    restarts_at_once: bool
    inspects_every: int  # periods, or 0 where wear is always known
    expedites: bool
    group: NDArray[np.uint16]  # [wear]: where it is counted. Each state has its own group; ages share them
    wear: WearMoves  # the next state from each working state; or the life
    log_of_staying: Floats  # [wear], for SKIPPING
    durations: Durations
    basis: Basis


class PolicyTables(NamedTuple):
    """A policy, as the producing periods until it acts if no wear is drawn meanwhile: 0 for now, or NEVER."""

    until_order: Waits  # [level, wear], and 0 for the failed state
    until_maintenance: Waits  # likewise; empty without a shelf


def line_tables(scenario: Scenario, basis: Basis, draws_from: Scenario) -> Line:
    states = scenario.wear_states
    life = draws_from.machine.life
    matrix = draws_from.machine.transitions
    group = np.arange(states) if life is None else wear_bins(scenario)
    log_of_staying = np.zeros(0)
    if life is not None:
        way = AGEING
        lives = alias_tables([np.append(life.mass(np.arange(states)), life.at_least(np.array(states)))])
        wear = WearMoves(lives, lives)
    elif _mean_stay(matrix) <= SKIP_COST:
        way = STEPPING
        wear = move_tables(matrix[:-1])
    else:
        way = SKIPPING
        leaves = np.minimum(leaving(matrix), 1)
        wear = move_tables(np.triu(matrix, 1)[:-1] / leaves[:, None])
        with np.errstate(divide="ignore"):
            log_of_staying = np.log1p(-leaves)
    return Line(
        way=way,
        failed=states,
        capacity=scenario.buffer.capacity,
        fill_rate=scenario.buffer.fill_rate,
        drain_rate=scenario.buffer.drain_rate,
        has_shelf=scenario.shelf is not None,
        restarts_at_once=scenario.restarts_at_once,
        inspects_every=scenario.inspection.every if scenario.inspection else 0,
        expedites=scenario.general_order.expedite_cost is not None,
        group=np.append(group, group[-1] + 1).astype(np.uint16),
        wear=wear,
        log_of_staying=log_of_staying,
        durations=duration_tables(list(draws_from.laws.values())),
        basis=basis,
    )


def _mean_stay(matrix: Floats) -> float:
    """The periods for each change of wear, from a new machine to its failure."""
    leaves = leaving(matrix)
    reached = np.zeros(len(leaves))  # the chance of ever being in each state
    reached[0] = 1
    for state, chance in enumerate(leaves):
        reached[state + 1 :] += reached[state] * matrix[state, state + 1 : -1] / chance
    return float((reached / leaves).sum() / reached.sum())


def plan_tables(scenario: Scenario, policy: Policy) -> PolicyTables:
    until_maintenance = np.zeros((0, 0), np.int32)
    if policy.maintenance_table is not None:
        until_maintenance = _periods_until(policy.maintenance_table, scenario)
    return PolicyTables(_periods_until(policy.order_table, scenario), until_maintenance)


def _periods_until(acts: Flags, scenario: Scenario) -> Waits:
    """From the full buffer down. In a period without chance the level rises, and so does an age."""
    capacity = scenario.buffer.capacity
    ages = scenario.machine.life is not None
    until = np.empty(acts.shape, np.int32)
    until[capacity] = _ages_until(acts[capacity]) if ages else np.where(acts[capacity], 0, NEVER)
    for level in range(capacity - 1, -1, -1):
        then = until[min(capacity, level + scenario.buffer.fill_rate)].astype(np.int64)
        if ages:
            then = np.append(then[1:], NEVER)
        until[level] = np.where(acts[level], 0, np.minimum(then + 1, NEVER))
    return np.pad(until, ((0, 0), (0, 1)))


def _ages_until(acts: Flags) -> Ints:
    age = np.arange(len(acts))
    next_act = np.minimum.accumulate(np.where(acts, age, NEVER)[::-1])[::-1]
    return np.where(next_act == NEVER, NEVER, next_act - age)
