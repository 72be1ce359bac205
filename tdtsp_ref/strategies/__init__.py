"""Hypothesis strategies for both models, for our tests and for other people's.

What they draw is valid by construction, and shrinks towards few vertices, source 0, no horizon and
constant travel times. Needs the `test` extra.
"""

try:
    import hypothesis  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "this needs Hypothesis, from the 'test' extra: in a checkout, pip install '.[test]'",
        name="hypothesis",
    ) from error

from .real import arc_points, timetables
from .steps import instances, travel_times

__all__ = ["arc_points", "instances", "timetables", "travel_times"]
