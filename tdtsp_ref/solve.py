"""Pick a method, run it, and return a checked Result."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from . import limits
from .branch_and_price.arc_formulation import solve_whole
from .branch_and_price.options import Options, make_options
from .branch_and_price.search import branch_cut_and_price
from .branch_and_price.size import require_room
from .complexity.approximation import solve_static, useful_costs
from .complexity.brute_force import brute_force, require_few_vertices
from .complexity.held_karp import held_karp
from .complexity.static_tour import fits_cbc
from .errors import InputError, TooLargeError, UnsuitableError, quoted
from .instance import Instance
from .labelling import brute_force as real_brute_force
from .labelling import held_karp as real_held_karp
from .labelling.free_start import held_karp_free
from .lifting.method import solve_by_lifting
from .progress import Progress, SizeLimit, Stop
from .real_time.ticks import Model
from .real_time.timetable import Timetable
from .result import Event, Result
from .tours.local_search import improve_locally
from .tours.opening import open_search, quick_tour, rough_bound, simple_bound

METHODS = ("auto", "brute-force", "held-karp", "static", "arc-mip", "arc", "path", "lifting")
Search = Callable[[Progress], None]

SURE_VERTICES = 11  # up to here `auto` expects Held–Karp to be the quickest, windows or not
TRIAL_WIDTH = 6_000  # the labels a layer that it then allows, before lifting takes over
WIDE_BEAM_VERTICES = 22  # above, the formulations' own wide beam is too slow to come first
LAST_SECOND = 0.7  # what a stopped run may spend on a tour, if it has not looked for one


def solve(
    instance: Model,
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
    """Solve an Instance or a Timetable exactly, or until a limit or Ctrl-C, which give the best
    tour and a valid bound.

    The arguments from `k` on steer the methods `arc` and `path`; None is the method's default.

    >>> solve(Instance(3, {(0, 1): [2], (1, 2): [9, 9, 1], (2, 0): [4]})).arrivals
    (0, 2, 3, 7)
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
        raise InputError(f"unknown method {quoted(method)}: choose among {', '.join(METHODS)}")
    progress = Progress(instance, time_limit, on_event)
    if method in ("static", "arc-mip", "arc", "path"):
        require_steps(instance, f"the method {method}")
    searches: dict[str, Search] = {
        "brute-force": _brute_force,
        "held-karp": _held_karp,
        "static": _static,
        "arc-mip": partial(formulation, None),
        "lifting": solve_by_lifting,
    }
    if method in ("arc", "path"):
        searches[method] = partial(formulation, make_options(method, **switches))
    elif given := [name for name, value in switches.items() if value is not None]:
        raise InputError(f"{given[0]} applies only to the methods arc and path, not to {method}")

    def automatically() -> None:
        nonlocal method
        method = "held-karp" if instance.n <= SURE_VERTICES else "lifting"
        open_search(progress)
        *trials, last = plan(progress)
        for trial in trials:
            with suppress(SizeLimit):
                method = trial[0]
                trial[1](progress)
                return
        method = last[0]
        last[1](progress)

    progress.run(automatically if method == "auto" else partial(searches[method], progress))
    return conclude(progress, method)


def require_steps(model: Model, what: str) -> Instance:
    if not isinstance(model, Instance | Timetable):
        raise InputError(f"expected an Instance, not {quoted(model)}; load() reads one")
    if isinstance(model, Timetable):
        raise UnsuitableError(
            f"{what} works in the paper's integer steps, not in real times; round them with "
            "--scale or --round, or timetable.rounded()"
        )
    return model


def plan(progress: Progress) -> list[tuple[str, Search]]:
    """The exact methods in the order in which `auto` tries them. Each takes over, with the tour
    and the bound so far, when the one before meets its limit."""
    ticks, n = progress.ticks, progress.ticks.n
    if isinstance(model := progress.model, Timetable) and model.has_free_start:
        return [("held-karp", partial(held_karp_free, model))]
    is_narrow = ticks.has_deadlines or (n <= limits.DEADLINE_VERTICES and len(model.arcs) <= 3 * n)
    if n > 13 and not is_narrow and (steps := _as_static(progress)):
        return [("static", partial(solve_static, steps))]
    methods: list[tuple[str, Search]] = [("lifting", partial(solve_by_lifting, is_open=True))]
    if n <= SURE_VERTICES or is_narrow:
        methods.insert(0, ("held-karp", partial(real_held_karp.held_karp, width=TRIAL_WIDTH)))
    if n <= limits.HELD_KARP_VERTICES or is_narrow:
        methods.append(("held-karp", real_held_karp.held_karp))
    return methods


def formulation(options: Options | None, progress: Progress) -> None:
    """With no options, all of TDTSP-A goes to CBC."""
    if options and options.first_tour and progress.ticks.n > WIDE_BEAM_VERTICES:
        open_search(progress)
    else:
        simple_bound(progress)
    require_room(progress, progress.bound, limits.GRAPH_ARCS if options else limits.MIP_COLUMNS)
    if options:
        branch_cut_and_price(progress.instance, progress, options)
    else:
        solve_whole(progress.instance, progress)


def _brute_force(progress: Progress) -> None:
    require_few_vertices(progress.ticks.n)
    simple_bound(progress)
    if isinstance(model := progress.model, Timetable):
        real_brute_force.brute_force(model, progress)
    else:
        brute_force(model, progress)


def _held_karp(progress: Progress) -> None:
    if isinstance(model := progress.model, Instance):
        held_karp(model, progress, prepare=_with_a_good_tour)
        return
    if (
        model.n > limits.HELD_KARP_VERTICES
        and not progress.ticks.has_deadlines
        and len(model.arcs) > 4 * model.n
    ):
        raise TooLargeError(
            f"without windows, Held-Karp takes at most {limits.HELD_KARP_VERTICES} vertices, not "
            f"{model.n}; use --method auto"
        )
    _with_a_good_tour(progress)
    held_karp_free(model, progress) if model.has_free_start else real_held_karp.held_karp(progress)


def _with_a_good_tour(progress: Progress) -> None:
    open_search(progress)
    is_free = isinstance(progress.model, Timetable) and progress.model.has_free_start
    if progress.ticks.n > SURE_VERTICES and not is_free and not progress.ticks.has_deadlines:
        improve_locally(progress)


def _static(progress: Progress) -> None:
    open_search(progress)
    solve_static(progress.instance, progress)


def _as_static(progress: Progress) -> Instance | None:
    """The model in ticks, if no time depends on the clock and CBC can be trusted with it."""
    model, ticks = progress.model, progress.ticks
    if ticks.n > limits.STATIC_VERTICES or not ticks.whole or ticks.latest < 0:
        return None
    if isinstance(model, Timetable):
        if (
            any(model.windows)
            or ticks.per_unit > 10**9
            or any(d.steady_from != 0 for d in model.arcs.distinct())
        ):
            return None
        model = model.rounded(ticks.per_unit)
    is_fit = model.is_static() and fits_cbc(ticks.n, useful_costs(model, progress).values())
    return model if is_fit else None


def conclude(progress: Progress, method: str) -> Result:
    """The result. A search that was cut short still gets a quick tour and a simple bound."""
    if progress.stopped:
        if not any(event.detail in ("beam search", "annealing") for event in progress.trace):
            trial = Progress(progress.model, LAST_SECOND)
            if progress.tour is None:
                quick_tour(trial, choices=min(trial.ticks.n - 1, 20_000 // trial.ticks.n))
            with suppress(Stop, TooLargeError):
                open_search(trial)
            if trial.tour:
                progress.offer(trial.tour, "beam search")
            progress.raise_bound(trial.bound)
        if not progress.bound:
            progress.raise_bound(rough_bound(progress))
    return progress.result(method)
