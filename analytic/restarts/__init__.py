"""From one life to the long run: the levels at which lives begin form a Markov chain.

Under the paper's rule that chain stays at level 0. If the machine restarts at once, there are two ways to
solve it. `quick` needs only a few passes over a life, where the chain soon forgets its start. `chain` writes
the chain out, and copes with anything. `long_run` chooses.
"""
