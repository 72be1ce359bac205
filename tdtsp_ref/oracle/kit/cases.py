"""Everything that a solver is asked, in order: edge cases, random ones, and then large ones."""

from collections.abc import Iterator
from itertools import accumulate, count, islice

from ...instance import Instance
from ...real_time.ticks import Model
from .drawing import Drawer
from .edge_cases import edge_cases
from .large_cases import large_cases
from .real_edge_cases import real_edge_cases
from .scope import Scope

SIZES = (3, 4), (4, 5), (5, 7)  # the small ones first, so that a failure starts small
ATTEMPTS = 20  # draws for each case that is wanted


def cases(scope: Scope, examples: int, seed: int) -> Iterator[Model]:
    yield from filter(scope.allows, edge_cases() if scope.form == "v1" else _real_edge_cases(scope))
    for part, (least, most) in enumerate(SIZES):
        least, most = min(least, scope.max_vertices), min(most, scope.max_vertices)
        if not (wanted := (examples + part) // len(SIZES)):
            continue
        if scope.form == "v1":
            yield from _from_hypothesis(scope, wanted, seed, least, most)
        else:
            drawer = Drawer(scope, (seed, part))
            drawn = (drawer.any_small(drawer.rng.randint(least, most)) for _ in count())
            yield from islice(filter(scope.allows, islice(drawn, ATTEMPTS * wanted)), wanted)
    yield from filter(scope.allows, large_cases(scope, seed))


def _real_edge_cases(scope: Scope) -> Iterator[Model]:
    always_free = scope.has("free-start") and scope.form != "v2"
    for table in real_edge_cases(Drawer(scope, 0).hair):
        yield table.replace(start=(table.earliest_start, None)) if always_free else table


def _from_hypothesis(scope: Scope, wanted: int, seed: int, least: int, most: int) -> list[Instance]:
    from ...strategies import instances  # first: it names the extra if Hypothesis is missing

    # isort: split
    import hypothesis

    drawn: list[Instance] = []
    flags = {name: True for name in ("fifo", "triangle", "complete", "feasible") if scope.has(name)}
    flags |= {"complete": True} if scope.has("continuous") else {}

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=wanted,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(instances(min_vertices=least, max_vertices=most, **flags))
    def collect(instance: Instance) -> None:
        drawn.append(instance)

    collect()
    if not scope.has("continuous", "source-zero"):
        return drawn
    return [changed for instance in drawn if scope.allows(changed := _fitted(instance, scope))]


def _fitted(instance: Instance, scope: Scope) -> Instance:
    """With the source renamed to 0, and with times that change by at most 1 a step, if assumed."""
    swap = {0: instance.source, instance.source: 0} if scope.has("source-zero") else {}
    arcs = {}
    for (u, v), profile in instance.arcs.items():
        times = list(profile.table(profile.steady_from or 0))
        if scope.has("continuous"):
            known = [c or 0 for c in times + times[-1:] * profile.longest]
            smooth = list(accumulate(known, lambda a, b: min(a + 1, max(a - 1, b))))
            times = list(smooth)
        arcs[swap.get(u, u), swap.get(v, v)] = times
    source = swap.get(instance.source, instance.source)
    return Instance(instance.n, arcs, source=source, horizon=instance.horizon)
