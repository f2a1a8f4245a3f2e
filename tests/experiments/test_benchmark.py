import numpy as np
import pytest
from scipy import optimize, sparse

import wearline
from support import PAPER
from wearline.experiments.benchmark.joint_mdp import joint_mdp
from wearline.experiments.benchmark.line import benchmark_line


@pytest.mark.parametrize("line", [PAPER, benchmark_line(6, 5)], ids=["paper", "benchmark"])
def test_the_peers_are_given_the_same_problem(line):
    moves, costs, starts = joint_mdp(line)
    owners = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    balance = (moves - sparse.eye_array(moves.shape[1], format="csr")[owners]).T.toarray()
    shares = optimize.linprog(costs, A_eq=[*balance, np.ones_like(costs)], b_eq=[0] * len(balance) + [1])
    assert shares.fun == pytest.approx(wearline.solve(line).optimal_g, rel=1e-7)
