"""Text for people: notes, the search log and schedules."""

import sys
from typing import Any

from ..errors import printable
from ..formats import Loaded
from ..result import Event, Result, relative_gap

LOG_SECONDS = 1.0


def tell(message: str) -> None:
    """A line on standard error, which never holds the answer."""
    print(printable(message), file=sys.stderr, flush=True)


class SearchLog:
    """Prints the bounds about once a second, so a quick solve prints nothing."""

    def __init__(self) -> None:
        self._last = 0.0

    def __call__(self, event: Event) -> None:
        if event.seconds - self._last >= LOG_SECONDS:
            self._last = event.seconds
            gap = relative_gap(event.objective, event.lower_bound)
            tell(
                f"{event.seconds:7.1f} s  bound {event.lower_bound}  "
                f"best tour {'-' if event.objective is None else event.objective}  "
                f"gap {'-' if gap is None else f'{gap:.1%}'}  {event.kind} {event.detail}".rstrip()
            )


def headline(result: Result) -> str:
    how = f"{result.method}, {result.seconds:.2f} s"
    if result.status == "optimal":
        return f"optimal: {result.objective} ({how})"
    if result.status == "infeasible":
        return f"infeasible: there is no tour ({how})"
    found = "no tour found" if result.objective is None else str(result.objective)
    return f"{result.status}: {found}, lower bound {result.lower_bound} ({how}; {result.stopped})"


def schedule(loaded: Loaded, tour: tuple[int, ...]) -> str:
    """A line for each stop, and the unrounded duration if time steps are not the file's units."""
    instance = loaded.instance
    times = instance.arrivals(tour)
    columns = [["step", *map(str, times)], ["time", *map(loaded.time_of, times)]]
    if columns[0][1:] == columns[1][1:]:
        del columns[0]
    names = ["stop", *(printable(instance.label(v)) for v in tour)]
    lines = [
        "  ".join([*(column[i].rjust(max(map(len, column))) for column in columns), name])
        for i, name in enumerate(names)
    ]
    if loaded.rounding or loaded.scale != 1:
        real = loaded.unrounded_duration(tour)
        how = f"rounded {loaded.rounding}" if loaded.rounding else "exact"
        lines.append(
            f"scale {loaded.scale}, {how}; unrounded, this tour "
            + ("is not feasible" if real is None else f"takes {round(real, 6):.15g}")
        )
    return "\n".join(lines)


def reading_json(loaded: Loaded, tour: tuple[int, ...] | None) -> dict[str, Any]:
    """The keys that tie an answer in time steps back to the file."""
    names = loaded.instance.names
    return {
        "stops": [names[v] for v in tour] if tour and names else None,
        "scale": float(loaded.scale),
        "rounding": loaded.rounding,
        "unrounded_duration": loaded.unrounded_duration(tour) if tour else None,
        "notes": list(loaded.notes),
    }
