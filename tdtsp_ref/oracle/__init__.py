"""Checking answers: ours against each other, other solvers' against ours, and certificates.

The public modules are `certificate`, `conform` and `parts`.
"""
