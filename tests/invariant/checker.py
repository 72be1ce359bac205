"""Follow every better tour through the checker's graphs and its search, during a real check."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import pytest

from tdtsp_ref import Instance
from tdtsp_ref.formats import to_json
from tdtsp_ref.oracle import checker
from tdtsp_ref.oracle.certificate import _sampled_fingerprint, verify
from tests.invariant import cases, solver

GRAPH_MAKERS = "first_graph", "first_graph_on_intervals", "halve", "lift"


def in_ticks(model, clock, tour):
    """The tour's times by our own model, which shares no code with the checker's."""
    return [time * getattr(clock, "scale", 1) for time in model.arrivals(tour)]


def exact_pace(clock, time):
    tick = math.floor(time)
    return clock.pace(tick) + (clock.pace(tick + 1) - clock.pace(tick)) * (time - tick)


def follow_graph(graph, clock, model, better):
    """Each better tour is one path, through its true intervals, of arcs no dearer than its legs."""
    position = {node: i for i, node in enumerate(graph)}
    assert all(position[node] < position[head] for node in graph for head in node.successors)
    for tour in better:
        node, times = graph[0], in_ticks(model, clock, tour)
        assert clock.reach or all(time % 1 == 0 for time in times)
        for v, (before, time) in zip(tour[1:], pairwise(times)):
            place = v, clock.interval(math.floor(time))
            heads = [head for head in node.successors if (head.vertex, head.interval) == place]
            assert len(heads) == 1, f"{tour} has {len(heads)} ways on to {v}"
            assert node.costs[v] <= exact_pace(clock, time) - exact_pace(clock, before)
            node = heads[0]


def follow_search(graph, clock, bound, model, better):
    """Alone, a better tour's label passes every filter. Among others, only a rival that is as
    good takes its place."""
    extend = checker.extensions(graph, clock, bound)
    root = checker.Label(graph[0], clock.model.start, 0, 0, bound.slack)
    alone, layer = {(model.source,): root}, {root: (model.source,)}
    for stop in range(1, model.n + 1):
        for walk in {tour[:stop] for tour in better}:
            alone.update({(*walk, label.node.vertex): label for label in extend(alone[walk])})
        for tour in better:
            assert tour[: stop + 1] in alone, f"a filter drops {tour} at its stop {stop}"
        made = {x: (*walk, x.node.vertex) for label, walk in layer.items() for x in extend(label)}
        layer = {label: made[label] for label in checker.dominance(iter(made), clock.is_fifo)}
        cases.assert_dominated(model, better, stop, layer.values())


def follow_check(model, proof, claim, tours):
    """Check the proof under this claim. Gives how many tours were followed."""
    objective = tours.get(claim)
    better = cases.better_than(objective, tours)
    proof = proof | {
        "claim": "optimal" if claim else "infeasible",
        "objective": objective if proof["version"] == 1 or not claim else str(objective),
        "tour": claim and list(claim),
    }
    clocks = []

    def followed(step):
        def make_graph(*args):
            if step.__name__.startswith("first_graph"):
                clocks.append(args[0])
            graph = step(*args)
            follow_graph(graph, clocks[0], model, better)
            return graph

        return make_graph

    def search(graph, clock, bound, objective, search=checker.search):
        follow_search(graph, clock, bound, model, better)
        search(graph, clock, bound, objective)

    with pytest.MonkeyPatch.context() as patch:
        for name in GRAPH_MAKERS:
            patch.setattr(checker, name, followed(getattr(checker, name)))
        patch.setattr(checker, "search", search)
        verdict = verify(model, proof)
    if better:
        assert verdict.reason == f"a tour returns at {min(better.values())}"
    else:
        assert verdict == (True, objective, None), verdict
    return len(better)


def invented_proof(seed):
    """A certificate that is drawn with no regard to the model."""
    rng = random.Random(seed)
    model = cases.any_model(rng)
    tours = cases.feasible(model)
    claim = cases.any_claim(rng, tours)
    span = tours[claim] if claim else model.latest_return - getattr(model, "start", 0)
    proof = {"format": "tdtsp-certificate"}
    if isinstance(model, Instance) and span < 60 and rng.random() < 0.5:
        unit = rng.choice([1, 4, 1000])
        proof |= {"version": 1, "instance": checker.fingerprint(to_json(model)), "unit": unit}
        most_cost = unit * span
    else:
        scale = rng.choice([Fraction(1, 3), 1, 1, 2, 3, Fraction(7, 2), 10, 30, 2**18])
        # An Instance is handed to the checker only as far as a tour can last.
        beyond = 1 if isinstance(model, Instance) else rng.choice([1, 1, 9])
        end = max(0, math.floor(span * scale)) + beyond
        borders, knots, slopes = cases.any_intervals(rng, end)
        proof |= {
            "version": 2,
            "instance": _sampled_fingerprint(model, Fraction(end - 1) / scale),
            "ticks": str(scale),
            "borders": borders,
            "knots": knots,
            "slopes": slopes,
        }
        most_cost = end * sum(slopes) // len(slopes)
    proof["rounds"] = [cases.any_round(rng, model.n, most_cost) for _ in range(rng.randint(0, 3))]
    return follow_check(model, proof, claim, tours)


def solvers_proof(seed):
    """The solver's own certificate is accepted, and carries no worse tour that its borders span."""
    model, proof, followed = solver.own_proof(seed)
    tours = cases.feasible(model)
    followed += follow_check(model, proof, proof["tour"] and tuple(proof["tour"]), tours)
    claim = cases.any_claim(random.Random(seed), tours)
    if claim and (
        proof["version"] == 1 or tours[claim] * Fraction(proof["ticks"]) <= proof["borders"][-1]
    ):
        followed += follow_check(model, proof, claim, tours)
    return followed
