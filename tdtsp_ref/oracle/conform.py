"""Test another solver against ours: on fixed edge cases, then on Hypothesis instances.

The solver is a command, which reads a version 1 file and prints a JSON object, or a Python callable
that takes an Instance. Needs the `test` extra.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

from ..errors import InputError, TdtspError, brief, printable
from ..formats.tdtsp_json import to_json, to_text
from ..formats.text import decode, parse_json
from ..instance import Instance
from ..progress import pass_on_interrupt
from ..result import Result
from ..solve import solve
from .edge_cases import edge_cases
from .process import run_command
from .shrinking import shrink

__all__ = ["Conformance", "Failure", "assert_conforms", "conform"]

Solver = Callable[[Instance], object] | Sequence[str]
SHRINK_RUNS = 500
TIME_OUT_RUNS = 250  # what a time-out counts as, since it takes so much longer
SIZES = (3, 4), (4, 5), (5, 7)  # the small ones first, so that a failure starts small


def _our_answer(instance: Instance) -> Result:
    result = solve(instance, "brute-force")
    pass_on_interrupt(result.stopped)
    return result


ASSUMPTIONS: dict[str, Callable[[Instance], bool]] = {
    # Tested past the horizon too, for solvers that look there.
    "fifo": lambda instance: instance.with_horizon(None).is_fifo(),
    "triangle": lambda instance: instance.with_horizon(None).is_metric(),
    "complete": lambda instance: (
        len(instance.arcs) == instance.n * (instance.n - 1)
        and all(None not in p.table(p.steady_from or 0) for p in instance.arcs.values())
    ),
    "feasible": lambda instance: _our_answer(instance).status == "optimal",
}


@dataclass(frozen=True)
class Failure:
    kind: str  # wrong value, invalid tour, crash, time-out or unreadable output
    instance: Instance
    ours: Result
    theirs: str

    def __str__(self) -> str:
        ours = _describe(self.ours.objective, self.ours.tour and list(self.ours.tour))
        return (
            f"{self.kind} on an instance with {self.instance.n} vertices\n"
            f"  ours:   {ours}\n  theirs: {printable(self.theirs)}"
        )


@dataclass(frozen=True)
class Conformance:
    """True if the solver passed."""

    passed: int  # instances answered rightly
    failure: Failure | None

    def __bool__(self) -> bool:
        return self.failure is None


def conform(
    solver: Solver,
    *,
    examples: int = 300,
    seed: int = 0,
    assume: str | Iterable[str] = (),
    timeout: float = 10,
) -> Conformance:
    """Stop at the first failure, and shrink it. `timeout` is for each run of a command.

    A callable returns the optimum (None if infeasible), or a dict or object with `objective` and
    perhaps `tour`.
    """
    assumed = [name for name in (assume.split(",") if isinstance(assume, str) else assume) if name]
    if unknown := [name for name in assumed if name not in ASSUMPTIONS]:
        raise InputError(
            f"cannot assume {brief(unknown[0])}: choose among {', '.join(ASSUMPTIONS)}"
        )
    if examples < 0 or not timeout > 0:
        raise InputError("the number of examples must be 0 or more, and the time-out positive")
    if isinstance(solver, str) or not solver:
        raise InputError(
            "give the solver as a callable, or as a list of a program and its arguments"
        )
    ask = partial(_call, solver) if callable(solver) else partial(_run, solver, timeout)

    def allowed(instance: Instance) -> bool:
        return all(ASSUMPTIONS[name](instance) for name in assumed)

    cases = [*filter(allowed, edge_cases()), *_drawn(examples, seed, assumed)]
    for passed, instance in enumerate(cases):
        if failure := _judge(instance, ask):
            return Conformance(passed, _shrunk(failure, ask, allowed))
    return Conformance(len(cases), None)


def assert_conforms(solver: Solver, **options: Any) -> None:
    """For pytest: `conform`, raising an AssertionError that shows the smallest failing instance."""
    __tracebackhide__ = True
    if failure := conform(solver, **options).failure:
        raise AssertionError(f"{failure}\n  replay: {failure.instance!r}")


def _drawn(examples: int, seed: int, assumed: list[str]) -> list[Instance]:
    from ..strategies import instances  # first: it names the extra if Hypothesis is missing

    # isort: split
    import hypothesis

    drawn: list[Instance] = []
    for part, (least, most) in enumerate(SIZES):
        if count := (examples + part) // len(SIZES):
            flags = dict.fromkeys(assumed, True)

            @hypothesis.seed(seed)
            @hypothesis.settings(
                max_examples=count,
                phases=[hypothesis.Phase.generate],
                database=None,
                deadline=None,
                suppress_health_check=list(hypothesis.HealthCheck),
            )
            @hypothesis.given(instances(min_vertices=least, max_vertices=most, **flags))
            def collect(instance: Instance) -> None:
                drawn.append(instance)

            collect()
    return drawn


class _NoAnswer(Exception):
    """Its arguments are the kind of failure, and what was seen."""


def _call(solver: Callable[[Instance], object], instance: Instance) -> object:
    try:
        answer = solver(instance)
    except Exception as error:
        raise _NoAnswer("crash", f"raised {error!r}") from error
    if hasattr(answer, "objective"):
        return {"objective": answer.objective, "tour": getattr(answer, "tour", None)}
    return answer if isinstance(answer, Mapping) else {"objective": answer}


def _run(command: Sequence[str], timeout: float, instance: Instance) -> object:
    status, output, errors = run_command(command, to_text(to_json(instance)), timeout)
    if status is None:
        raise _NoAnswer("time-out", f"no answer within {timeout:g} s")
    if status:
        how = f"exit status {status}" if status > 0 else f"signal {-status}"
        last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise _NoAnswer("crash", f"{how}: {last_line}" if last_line else how)
    try:
        return parse_json(decode(output)[0])
    except TdtspError:
        seen = brief(output.decode(errors="replace"))
        raise _NoAnswer("unreadable output", f"{seen}, which is not one JSON object") from None


def _judge(instance: Instance, ask: Callable[[Instance], object]) -> Failure | None:
    ours = _our_answer(instance)
    try:
        answer = ask(instance)
    except _NoAnswer as no_answer:
        return Failure(no_answer.args[0], instance, ours, no_answer.args[1])
    objective = answer.get("objective", "") if isinstance(answer, Mapping) else ""
    if (
        not isinstance(answer, Mapping)
        or isinstance(objective, bool)
        or not isinstance(objective, Real | None)
    ):
        seen = f'{brief(answer)}, which has no number or null as "objective"'
        return Failure("unreadable output", instance, ours, seen)

    tour, fault = answer.get("tour"), None
    if isinstance(tour, list | tuple):
        if tour or objective is not None:
            fault = instance.tour_fault(tour)
            if not fault and instance.duration(tour) != objective:
                fault = f"it returns at {instance.duration(tour)}"
    elif tour is not None:
        fault = "it is not a list"
    theirs = _describe(objective, tour) + (f" (not a right tour: {fault})" if fault else "")
    if objective != ours.objective:
        return Failure("wrong value", instance, ours, theirs)
    return Failure("invalid tour", instance, ours, theirs) if fault else None


def _describe(objective: object, tour: object) -> str:
    value = "infeasible" if objective is None else f"objective {brief(objective)}"
    return value if tour is None else f"{value}, tour {brief(tour)}"


def _shrunk(
    failure: Failure, ask: Callable[[Instance], object], allowed: Callable[[Instance], bool]
) -> Failure:
    runs_left = SHRINK_RUNS

    def still_fails(instance: Instance) -> bool:
        nonlocal failure, runs_left
        if runs_left <= 0 or not allowed(instance):
            return False
        again = _judge(instance, ask)
        runs_left -= TIME_OUT_RUNS if again and again.kind == "time-out" else 1
        if again and again.kind == failure.kind:
            failure = again
        return failure is again

    shrink(failure.instance, still_fails)
    return failure
