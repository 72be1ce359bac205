"""Pick a method, run it, and return a checked Result."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from . import limits
from .branch_and_price.arc_formulation import solve_whole
from .branch_and_price.first_tour import find_first_tour, trial_run
from .branch_and_price.options import make_options
from .branch_and_price.search import branch_cut_and_price
from .complexity.approximation import solve_static, useful_costs
from .complexity.brute_force import brute_force
from .complexity.held_karp import held_karp
from .complexity.static_tour import fits_cbc
from .errors import InputError, brief
from .instance import Instance
from .lifting.method import solve_by_lifting
from .progress import Progress
from .result import Event, Result

METHODS = ("auto", "brute-force", "held-karp", "static", "arc-mip", "arc", "path", "lifting")


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    on_event: Callable[[Event], object] | None = None,
    k: int | None = None,
    cuts: str | Iterable[str] | None = None,
    pricing: str | None = None,
    stabilization: bool | None = None,
    heuristics: str | Iterable[str] | None = None,
    propagation: bool | None = None,
    fixing: bool | None = None,
    first_tour: bool | None = None,
    seed: int | None = None,
) -> Result:
    """Solve exactly, or until the time limit or Ctrl-C, which give the best tour and a valid bound.

    The arguments from `k` on steer the methods `arc` and `path`; None is the method's default.
    """
    switches = {
        "k": k,
        "cuts": cuts,
        "pricing": pricing,
        "stabilization": stabilization,
        "heuristics": heuristics,
        "propagation": propagation,
        "fixing": fixing,
        "first_tour": first_tour,
        "seed": seed,
    }
    if method not in METHODS:
        raise InputError(f"unknown method {brief(method)}: choose among {', '.join(METHODS)}")
    searches: dict[str, Callable[[Instance, Progress], None]] = {
        "brute-force": brute_force,
        "held-karp": held_karp,
        "static": _static,
        "arc-mip": solve_whole,
        "lifting": solve_by_lifting,
    }
    if method in ("arc", "path"):
        searches[method] = partial(branch_cut_and_price, options=make_options(method, **switches))
    elif given := [name for name, value in switches.items() if value is not None]:
        raise InputError(f"{given[0]} applies only to the methods arc and path, not to {method}")

    progress = Progress(instance, time_limit, on_event)

    def search() -> None:
        nonlocal method
        if method == "auto":
            method = choose_method(instance)
        searches[method](instance, progress)

    progress.run(search)
    return conclude(progress, method)


def choose_method(instance: Instance) -> str:
    """The exact method that is likely to be quickest."""
    n = instance.n
    if n <= 9:
        return "held-karp"
    trial = trial_run(instance, width=1)
    if n > 13 and instance.is_static() and fits_cbc(n, useful_costs(instance, trial).values()):
        return "static"
    # Held–Karp's work grows with the subsets, and lifting's with the time-expanded graph.
    nodes = n * trial.cutoff
    if n <= limits.HELD_KARP_VERTICES and (
        nodes > limits.GRAPH_NODES
        or (2**n < 4 * nodes and instance.with_horizon(instance.latest_return).is_fifo())
    ):
        return "held-karp"
    return "lifting"


def _static(instance: Instance, progress: Progress) -> None:
    find_first_tour(progress, width=20)
    solve_static(instance, progress)


def conclude(progress: Progress, method: str) -> Result:
    """The result. A search that was cut short still gets a quick tour and a simple bound."""
    instance = progress.instance
    if progress.stopped:
        if progress.tour is None and (tour := trial_run(instance, width=20).tour):
            progress.offer(tour, "beam search")
        quickest = [math.inf] * instance.n
        for (u, _), profile in instance.arcs.items():
            quickest[u] = min(quickest[u], profile.shortest)
        progress.raise_bound(sum(quickest))
    return progress.result(method)
