"""A reference implementation of Hansknecht, Joormann and Stiller, "Dynamic Shortest Paths Methods
for the Time-Dependent TSP", Algorithms 14(1), 21 (2021).

>>> solve(load("paper-n6-s0")).objective
143
"""

__version__ = "1.0.0"

from .errors import TdtspError
from .formats import load, save
from .instance import Instance
from .moved import forward_old_paths
from .oracle.crosscheck import crosscheck
from .real_time.timetable import Timetable
from .result import Result
from .solve import solve

__all__ = ["Instance", "Result", "TdtspError", "Timetable", "crosscheck", "load", "save", "solve"]

forward_old_paths()
