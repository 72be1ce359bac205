"""Appendix A: time-dependent minimum spanning trees, and why even they are NP-hard.

A tree is rooted at the source at time 0. Each arc is entered when the tree reaches its tail, and
the tree costs the sum of its travel times. The horizon plays no part, and neither FIFO nor
symmetry is assumed.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..instance import Arc, Instance

Clause = tuple[int, int, int]  # literals as in DIMACS: j is x_j, and −j is its negation


class Tree(NamedTuple):
    cost: int
    parent: Mapping[int, int]


def minimum_spanning_tree(instance: Instance) -> Tree | None:
    """Definition A1, exactly, in exponential time. None if no tree spans the graph.

    A tour less its last arc is such a tree, so the cost is a lower bound on the optimum.
    """
    cheapest = [
        min((p.shortest for (_, head), p in instance.arcs.items() if head == v), default=0)
        for v in range(instance.n)
    ]
    best: Tree | None = None

    def grow(times: dict[int, int], tree: Tree, refused: frozenset[Arc]) -> None:
        """Branch on the cheapest arc that leaves the tree: it is in, or it is out for good."""
        nonlocal best
        missing = [v for v in range(instance.n) if v not in times]
        if tree.cost + sum(cheapest[v] for v in missing) >= (best.cost if best else math.inf):
            return
        if not missing:
            best = tree
            return
        leaving = [
            (c, u, v)
            for u, v in instance.arcs
            if u in times and v not in times and (u, v) not in refused
            if (c := instance.travel_time(u, v, times[u])) is not None
        ]
        if leaving:
            c, u, v = min(leaving)
            grow(times | {v: times[u] + c}, Tree(tree.cost + c, {**tree.parent, v: u}), refused)
            grow(times, tree, refused | {(u, v)})

    grow({instance.source: 0}, Tree(0, {}), frozenset())
    return best


def satisfiable_cost(variables: int, clauses: int) -> int:
    """The most that the gadget of a satisfiable formula costs. The printed 2n + 6m is too low."""
    return 2 * variables + 8 * clauses


def three_sat_gadget(variables: int, clauses: Sequence[Clause], alpha: float = 1) -> Instance:
    """Theorem A1: a graph whose tree costs at most `satisfiable_cost` if the formula is
    satisfiable, and more than α times that if not.

    The tree reaches x_j at time 1 for true and at time 2 for false.
    """
    big = math.floor(alpha * satisfiable_cost(variables, len(clauses))) + 1
    edges: dict[tuple[str, str], list[int]] = {}
    for j in range(1, variables + 1):
        edges["s", f"s{j}"] = [0]
        edges[f"s{j}", f"x{j}"] = edges[f"s{j}", f"t{j}"] = edges[f"t{j}", f"x{j}"] = [1]
    for i, clause in enumerate(clauses, 1):
        edges[f"w{i}.1", f"w{i}.2"] = edges[f"w{i}.2", f"w{i}.3"] = [1]
        for k, literal in enumerate(clause, 1):
            # A true literal reaches v at time 2, and a false one at time 3, which is too late.
            edges[f"x{abs(literal)}", f"v{i}.{k}"] = [1] if literal > 0 else [2, 2, 0]
            edges[f"v{i}.{k}", f"w{i}.{k}"] = [1, 1, 1, big]
    names = list(dict.fromkeys(name for edge in edges for name in edge))
    arcs = {}
    for (a, b), times in edges.items():
        u, v = names.index(a), names.index(b)
        arcs[u, v] = arcs[v, u] = times
    return Instance(names, arcs)
