"""Making and checking certificates. The checking itself is in `checker.py`, which stands alone."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..formats import to_json
from ..instance import Instance
from ..lifting.bounds import UNIT
from ..lifting.method import Round, collector_paused, solve_by_lifting
from ..progress import Progress
from ..result import Event, Result
from ..solve import conclude
from . import checker

__all__ = ["Verdict", "certify", "verify"]


class Verdict(NamedTuple):
    accepted: bool
    objective: int | None  # the proved optimum; None if infeasible, or not accepted
    reason: str | None  # why not

    def __bool__(self) -> bool:
        return self.accepted


def certify(
    instance: Instance,
    *,
    time_limit: float | None = None,
    on_event: Callable[[Event], object] | None = None,
) -> tuple[Result, dict[str, Any] | None]:
    """Solve by lifting. Gives the proof too, as JSON data, unless the search was cut short."""
    progress = Progress(instance, time_limit, on_event)
    rounds: list[Round] = []
    progress.run(lambda: solve_by_lifting(instance, progress, rounds))
    result = conclude(progress, "lifting")
    return result, None if result.stopped else certificate_of(instance, result, rounds)


def certificate_of(instance: Instance, result: Result, rounds: list[Round]) -> dict[str, Any]:
    return {
        "format": "tdtsp-certificate",
        "version": 1,
        "instance": checker.fingerprint(to_json(instance)),
        "claim": result.status,
        "objective": result.objective,
        "tour": result.tour and list(result.tour),
        "unit": UNIT,
        "rounds": [_round_json(step, instance.n) for step in rounds],
    }


def _round_json(step: Round, n: int) -> dict[str, Any]:
    data: dict[str, Any] = {
        "multipliers": list(step.multipliers.cover),
        "cuts": [
            {"set": sorted({u for u, _ in cut.compound}), "multiplier": pi}
            for cut, pi in step.multipliers.cuts.items()
        ],
    }
    if step.memories is not None:
        data["memories"] = [[v for v in range(n) if mask >> v & 1] for mask in step.memories]
        data["depth"] = step.depth
    return data


def verify(instance: Instance, certificate: object) -> Verdict:
    """Whether the certificate, given as JSON data, proves its claim about this instance."""
    try:
        with collector_paused():
            return Verdict(True, checker.check(to_json(instance), certificate), None)
    except checker.Rejected as rejection:
        return Verdict(False, None, str(rejection))
