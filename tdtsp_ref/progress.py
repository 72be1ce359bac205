"""What a running search has found and proved so far, and the clock that may stop it."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

from .errors import InputError, SolverError, brief
from .instance import Instance, Tour
from .result import Event, EventKind, Result, Status

INTERRUPTED = "interrupted"
TIME_LIMIT = "time limit"


class Stop(Exception):
    """Ends a search early. The message says why; what was proved so far stands."""


def pass_on_interrupt(stopped: str | None) -> None:
    """Ctrl-C ends one search with a result. A caller that runs many must end too."""
    if stopped == INTERRUPTED:
        raise KeyboardInterrupt


class Progress:
    """The incumbent tour and the proved lower bound. Every method reports here."""

    def __init__(
        self,
        instance: Instance,
        time_limit: float | None = None,
        on_event: Callable[[Event], object] | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {brief(instance)}; load() reads one")
        if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit >= 0):
            raise InputError(f"the time limit must be 0 or more seconds, not {brief(time_limit)}")
        self.instance = instance
        self.lower_bound = 0
        self.nodes = 0
        self.stopped: str | None = None
        self._best: tuple[int, Tour] | None = None  # one field, so that Ctrl-C cannot split it
        self._finished = False
        self._trace: list[Event] = []
        self._on_event = on_event
        self._started = time.monotonic()
        self._deadline = self._started + (math.inf if time_limit is None else time_limit)

    @property
    def objective(self) -> int | None:
        return None if self._best is None else self._best[0]

    @property
    def tour(self) -> Tour | None:
        return None if self._best is None else self._best[1]

    @property
    def cutoff(self) -> int:
        """The latest return time that would still be an improvement."""
        return self.instance.latest_return if self._best is None else self._best[0] - 1

    def offer(self, tour: Sequence[int], found_by: str) -> None:
        """Keep the tour if it is the best so far. It is evaluated afresh, and must be feasible."""
        duration = self.instance.duration(tour)
        if duration is None:
            raise SolverError(f"{found_by} gave a wrong tour: {self.instance.tour_fault(tour)}")
        if duration < self.lower_bound:
            raise SolverError(f"{found_by} gave a tour below the bound {self.lower_bound}")
        if duration <= self.cutoff:
            self._best = duration, tuple(tour)
            self.record("tour", found_by)

    def raise_bound(self, bound: float) -> None:
        """Note that no tour better than the incumbent returns before the integer `bound`."""
        bound = int(min(bound, self.cutoff + 1))
        if bound > self.lower_bound:
            self.lower_bound = bound
            self.record("bound")

    def record(self, kind: EventKind, detail: str = "", **node: Any) -> None:
        seconds = time.monotonic() - self._started
        event = Event(kind, self.lower_bound, self.objective, detail, seconds=seconds, **node)
        self._trace.append(event)
        if self._on_event:
            self._on_event(event)

    def seconds_left(self) -> float:
        """The time that remains. Raises Stop if there is none."""
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise Stop(TIME_LIMIT)
        return left

    def check_time(self) -> None:
        self.seconds_left()

    def run(self, search: Callable[[], object]) -> None:
        """Run a search. By returning, it claims that no tour beats the incumbent."""
        try:
            search()
            self._finished = True
        except Stop as stop:
            self.stopped = str(stop)
        except KeyboardInterrupt:
            self.stopped = INTERRUPTED

    def result(self, method: str) -> Result:
        proved = self._finished or self.lower_bound > self.cutoff
        status: Status
        if self.tour is None:
            status = "infeasible" if proved else "unknown"
        else:
            status = "optimal" if proved else "feasible"
        return Result(
            status=status,
            objective=self.objective,
            lower_bound=self.objective if proved else self.lower_bound,
            tour=self.tour,
            arrivals=None if self.tour is None else self.instance.arrivals(self.tour),
            method=method,
            seconds=time.monotonic() - self._started,
            nodes=self.nodes,
            stopped=self.stopped,
            trace=tuple(self._trace),
        )
