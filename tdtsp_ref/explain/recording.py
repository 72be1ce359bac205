"""Listens to a search, and keeps each step as plain data. It never steers the search."""

import math
from dataclasses import dataclass
from typing import Any

from ..branch_and_price.cuts.inequality import Cut
from ..branch_and_price.graph import Flow, TimeExpansion, compound
from ..branch_and_price.master import Master, MasterSolution
from ..branch_and_price.options import Options, make_options
from ..branch_and_price.pricing import Duals, Priced
from ..errors import TooLargeError
from ..instance import Arc, Instance, require_steps
from ..progress import Progress, Stop
from ..result import Event, Result
from ..solve import conclude, formulation
from .telling import told

MOST_VERTICES, MOST_ARCS, MOST_STEPS = 12, 20_000, 1_500
# With these off, even a small instance has something to show.
PLAIN: dict[str, Any] = {
    "k": 1,
    "cuts": "sec",
    "heuristics": "none",
    **dict.fromkeys(("stabilization", "propagation", "fixing", "first_tour"), False),
}


@dataclass(frozen=True)
class Explanation:
    """`arcs` lists the first graph as (u, v, departure, arrival). Steps name them by number."""

    instance: Instance
    options: Options
    result: Result
    arcs: list[tuple[int, int, int, int]]
    steps: list[dict[str, Any]]

    def to_json(self) -> dict[str, Any]:
        """The object that `tdtsp explain --json` prints.

        >>> explain(Instance(2, {(0, 1): [3], (1, 0): [4]})).to_json()["arcs"]
        [(0, 1, 0, 3), (1, 0, 3, 7)]
        """
        return {
            "name": self.instance.name,
            "vertices": [self.instance.label(v) for v in range(self.instance.n)],
            "source": self.instance.source,
            "options": vars(self.options),
            "arcs": self.arcs,
            "steps": self.steps,
            "result": self.result.to_json(),
        }


def explain(
    instance: Instance, method: str = "path", *, time_limit: float | None = None, **switches: Any
) -> Explanation:
    """Takes the switches of `solve`, but by default every shortcut is off.

    >>> ring = Instance(3, {(0, 1): [2], (1, 2): [1], (2, 0): [4]})
    >>> [step["kind"] for step in explain(ring).steps]
    ['node', 'price', 'lp', 'price', 'tour', 'close', 'end']
    """
    if require_steps(instance, "explain").n > MOST_VERTICES:
        raise TooLargeError(f"a run is too long to follow above {MOST_VERTICES} vertices")
    options = make_options(method, **PLAIN | {k: x for k, x in switches.items() if x is not None})
    recorder = _Recorder(instance, options, time_limit)
    recorder.progress.run(lambda: formulation(options, recorder.progress))
    recorder.is_over = True
    result = conclude(recorder.progress, method)
    recorder.add(
        "end",
        status=result.status,
        stopped=result.stopped,
        tour=result.tour,
        lower_bound=result.lower_bound,
    )
    return Explanation(instance, options, result, list(recorder.arcs), recorder.steps)


class _Recorder:
    """Has a method `on_…` for each thing that the search notes."""

    def __init__(self, instance: Instance, options: Options, time_limit: float | None) -> None:
        self.instance, self.options = instance, options
        self.progress = Progress(instance, time_limit, self.on_event)
        self.progress.note = lambda what, *parts: getattr(self, f"on_{what}")(*parts)
        self.steps: list[dict[str, Any]] = []
        self.arcs: dict[tuple[int, int, int, int], int] = {}
        self.cuts: dict[Cut, int] = {}
        self.branch: Any = ()
        self.lp_duals: Duals | None = None
        self.is_over = False

    def add(self, kind: str, **data: Any) -> None:
        if len(self.steps) >= MOST_STEPS and not self.is_over:
            raise Stop(f"cut short after {MOST_STEPS:,} steps")
        bounds = {"lower_bound": self.progress.lower_bound, "objective": self.progress.objective}
        step = {"kind": kind, "node": self.branch, **bounds, **data}
        section, text = told(step, self.instance, self.options)
        self.steps.append(step | {"section": section, "text": text})

    def _numbered(self, graph: TimeExpansion) -> list[int]:
        if graph.arc_count > MOST_ARCS:
            raise TooLargeError(
                f"a graph of {graph.arc_count:,} arcs is too large to follow (the limit is "
                f"{MOST_ARCS:,}); use --horizon, --first-tour or a coarser scale"
            )
        arcs = ((u, v, start, end) for (u, v), (start, end) in graph.arcs())
        return [self.arcs.setdefault(arc, len(self.arcs)) for arc in arcs]

    def _duals(self, duals: Duals) -> dict[str, Any]:
        cuts = [(self.cuts[cut], pi) for cut, pi in duals.cuts.items()]
        return {"duals": list(duals.cover), "cut_duals": cuts}

    def on_node(self, branch: Any, master: Master) -> None:
        self.branch, self.lp_duals = branch, None
        self.add("node", arcs=self._numbered(master.graph))

    def on_shrink(self, before: TimeExpansion, after: TimeExpansion) -> None:
        if dropped := before.arc_count - after.arc_count:
            self.add("shrink", dropped=dropped, arcs=self._numbered(after))

    def on_lp(self, master: Master, solution: MasterSolution) -> None:
        self.lp_duals = solution.duals
        self.add(
            "lp",
            value=solution.value,
            feasible=solution.feasible,
            columns=len(master.columns),
            flow=[(*arc, x) for arc, x in sorted(solution.flow.items())],
            **self._duals(solution.duals),
        )

    def on_price(self, priced: Priced) -> None:
        path = priced.paths[0] if priced.paths else None
        self.add(
            "price",
            at_lp_duals=priced.duals == self.lp_duals,
            path=path and path.vertices,
            times=path and path.times,
            reduced_cost=path and priced.duals.reduced_cost(path),
            bound=_finite(priced.bound),
            **self._duals(priced.duals),
        )

    def on_cuts(self, cuts: list[Cut], flow: Flow) -> None:
        self.lp_duals = None  # of an LP that is gone
        for cut in cuts:
            self.add(
                "cut",
                cut=self.cuts.setdefault(cut, len(self.cuts) + 1),
                family=cut.family,
                violation=-cut.surplus(flow),
                rhs=cut.rhs,
                until=_finite(cut.until),
                compound=[(*arc, g) for arc, g in cut.compound.items()],
                timed=[(*arc, g) for arc, g in cut.timed.items()],
            )

    def on_branch(self, arc: Arc, flow: Flow) -> None:
        self.add("branch", arc=arc, value=compound(flow).get(arc, 0.0))

    def on_event(self, event: Event) -> None:
        if event.kind == "tour":
            tour = self.progress.tour or ()
            self.add("tour", path=tour, times=self.instance.arrivals(tour), found_by=event.detail)
        elif event.kind == "node" and event.detail != "branched":
            self.add(
                "close",
                why=event.detail,
                bound=_finite(event.node_bound or 0),
                cutoff=self.progress.cutoff,
            )


def _finite(value: float) -> float | None:
    return None if math.isinf(value) else value
