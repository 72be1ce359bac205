"""The parts of `oracle/conform.py`: what to ask a solver, how to judge it, and how to explain."""

USUAL_VERTICES, USUAL_TIME = 7, 9  # asking for more adds the larger cases
