"""Pictures of tours, travel times and searches. Needs the `plot` extra.

Each function draws on the given matplotlib `ax`, or on a new one, and returns it.
"""

try:
    import matplotlib  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "this needs matplotlib, from the 'plot' extra: in a checkout, pip install '.[plot]'",
        name="matplotlib",
    ) from error

from .bounds import plot_bounds
from .expansion import plot_expansion
from .tours import plot_map, plot_timeline
from .travel_times import plot_travel_time
from .tree import plot_tree

__all__ = [
    "plot_bounds",
    "plot_expansion",
    "plot_map",
    "plot_timeline",
    "plot_travel_time",
    "plot_tree",
]
