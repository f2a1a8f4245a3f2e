"""How wear moves: by a matrix, or by age. The rest of the solver knows only `Wear`."""

from ...model.scenario import Scenario
from .by_age import WearByAge
from .by_matrix import WearByMatrix
from .wear import Wear

__all__ = ["Wear", "wear_of"]


def wear_of(scenario: Scenario) -> Wear:
    if scenario.machine.life is None:
        return WearByMatrix(scenario.machine.transitions)
    return WearByAge(scenario.failure_chances)
