"""The parts of `oracle/conform.py`: what to ask a solver, how to judge it, and how to explain."""
