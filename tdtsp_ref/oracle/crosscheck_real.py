"""The cross-checks for a Timetable: its exact methods, and the paper's on rounded times."""

from fractions import Fraction

from ..errors import UnsuitableError
from ..progress import Stop, pass_on_interrupt
from ..real_time.timetable import Timetable
from ..result import Result
from ..solve import solve
from ..values import Time, shown

METHODS = "brute-force", "held-karp", "lifting"
MOST_VERTICES = {"brute-force": (9, 7), "held-karp": (16, 11)}  # with a fixed and a free start
ROUNDED_STEPS = 150  # for a tour; more would only make the formulations slow
MOST_ROUNDED_VERTICES = 22


def require_suitable(table: Timetable, method: str) -> None:
    if method == "lifting" and table.has_free_start:
        raise UnsuitableError("it needs a fixed start")
    most = MOST_VERTICES.get(method, (table.n, table.n))[table.has_free_start]
    if table.n > most and not (method == "held-karp" and any(table.windows)):
        raise UnsuitableError(f"too slow above {most} vertices")


def encloses(
    table: Timetable,
    formulation: str,
    best: Result | None,
    bound: Time | None,
    time_limit: float | None,
) -> tuple[bool, str]:
    """Whether the formulation's optima on times rounded down and up enclose the real one.

    `best` has the exact methods' best tour, whose start is taken. `bound` is the most that they
    proved, or None if that is infeasibility.
    """
    if not table.is_fifo():
        raise UnsuitableError("without FIFO, rounded optima are no bounds")
    if table.n > MOST_ROUNDED_VERTICES:
        raise UnsuitableError(f"too slow above {MOST_ROUNDED_VERTICES} vertices")
    fixed = table.replace(start=best.start if best else table.earliest_start)
    found = best.objective if best else None
    if (span := found or fixed.latest_return - fixed.earliest_start) <= 0:
        raise UnsuitableError("there is no time to round")
    down, up = (_rounded(fixed, span, way, formulation, time_limit) for way in ("down", "up"))
    ok = found is None or (down is not None and down <= found)
    ok &= up is None or (bound is not None and bound <= up)
    low = "none" if down is None else shown(down, down=True)
    middle, high = ("none" if x is None else shown(x) for x in (found, up))
    return ok, f"rounded down {low} <= optimum {middle} <= rounded up {high}"


def _rounded(
    table: Timetable, span: Time, way: str, formulation: str, time_limit: float | None
) -> Time | None:
    """The formulations need positive times, so a clock on which a leg takes none is refined."""
    scale = Fraction(2) ** (int(ROUNDED_STEPS * 2**30 / span).bit_length() - 30)
    scale = min(max(scale, Fraction(1, 2**20)), Fraction(2**20))
    for finer in 1, 4, 16:
        try:
            result = solve(table.rounded(scale * finer, way), formulation, time_limit=time_limit)
            break
        except UnsuitableError:
            if finer == 16:
                raise
    pass_on_interrupt(result.stopped)
    if result.stopped:
        raise Stop(result.stopped)
    return None if result.objective is None else result.objective / (scale * finer)
