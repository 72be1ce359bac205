"""The invariant that lifting and the checker rest on: no tour that beats a claim is ever lost.

Solving at random hardly ever shows a breach, since the lost tour is seldom the only better one. So
these tests follow every better tour through every step. `python -m tests.invariant SECONDS` runs
them on seed after seed.
"""
