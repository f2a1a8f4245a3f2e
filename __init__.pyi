# The public names. lazy-loader reads this file, and so do editors and type checkers.

from .analytic.evaluation import Evaluation as Evaluation
from .analytic.solver import Solution as Solution
from .analytic.solver import evaluate as evaluate
from .analytic.solver import solve as solve
from .calibration.durations.fit import DurationFit as DurationFit
from .calibration.durations.fit import fit_durations as fit_durations
from .calibration.lives import LifeFit as LifeFit
from .calibration.lives import fit_life as fit_life
from .calibration.wear.fit import WearFit as WearFit
from .calibration.wear.fit import fit_wear as fit_wear
from .experiments.compare import Comparison as Comparison
from .experiments.compare import compare as compare
from .experiments.paper.reproduce import Reproduction as Reproduction
from .experiments.paper.reproduce import reproduce as reproduce
from .experiments.plan.plan import Plan as Plan
from .experiments.plan.plan import plan as plan
from .experiments.resample.resampling import Resampling as Resampling
from .experiments.resample.resampling import resample as resample
from .experiments.simulate import simulate as simulate
from .experiments.stress.result import StressTest as StressTest
from .experiments.stress.stress import stress as stress
from .experiments.sweep.sweep import Sweep as Sweep
from .experiments.sweep.sweep import sweep as sweep
from .experiments.table import TableOfLines as TableOfLines
from .experiments.table import table as table
from .files.scenario_file import init as init
from .files.scenario_file import load as load
from .model.errors import ClusterLost as ClusterLost
from .model.errors import InputError as InputError
from .model.errors import WearlineWarning as WearlineWarning
from .model.policy import Policy as Policy
from .model.result import Interrupted as Interrupted
from .model.scenario import Scenario as Scenario
from .reporting.report import write_report as write_report
from .simulation.run import Run as Run
from .simulation.simpy.line import SimpyLine as SimpyLine
from .validation.validate import Validation as Validation
from .validation.validate import validate as validate

__version__: str
