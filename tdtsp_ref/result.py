"""The one Result that every method returns, and the events that a search records."""

from dataclasses import dataclass, field
from typing import Any, Literal

from .instance import Tour

EventKind = Literal["tour", "bound", "node", "round", "layer"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Event:
    """One step of a search, with the bounds after it. The clock plays no part in equality."""

    kind: EventKind
    lower_bound: int
    objective: int | None
    detail: str = ""
    branch: tuple[tuple[int, int, int], ...] = ()  # a node's decisions y_uv = b, as (u, v, b)
    node_bound: float | None = None
    seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True)
class Result:
    """What a method found and what it proved.

    `optimal` and `infeasible` are proved. `feasible` (with a tour) and `unknown` (without) mean
    that the search was cut short, and `stopped` says by what.
    """

    status: Status
    objective: int | None
    lower_bound: int | None
    tour: Tour | None
    arrivals: tuple[int, ...] | None
    method: str
    seconds: float = field(compare=False)
    nodes: int = 0
    stopped: str | None = None
    trace: tuple[Event, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        """§4.2.1: (p − d) / d for the primal bound p and the dual bound d."""
        return relative_gap(self.objective, self.lower_bound)

    def to_json(self) -> dict[str, Any]:
        """The object that `tdtsp solve --json` prints."""
        return {
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "tour": None if self.tour is None else list(self.tour),
            "arrivals": None if self.arrivals is None else list(self.arrivals),
            "method": self.method,
            "seconds": round(self.seconds, 3),
            "nodes": self.nodes,
            "stopped": self.stopped,
        }


def relative_gap(primal: float | None, dual: float | None) -> float | None:
    """§4.2.1: (p − d) / d, or None where that has no value."""
    if primal is not None and primal == dual:
        return 0.0
    return None if primal is None or not dual else (primal - dual) / dual
