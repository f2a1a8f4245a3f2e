"""What follows a decision. None is taken while a lead time or a repair runs, so no policy enters here.

Each step is a linear map with two directions. `back` takes the values of what comes next to the value of
the step's beginning. `forward` takes the chances of its beginning to those of what comes next.
"""
