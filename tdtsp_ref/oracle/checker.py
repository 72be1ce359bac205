"""An independent checker for certificates: the standard library and integers, and no solver.

It also runs on its own, as `python checker.py INSTANCE.json CERTIFICATE.json`, on a valid version 1
instance. `docs/certificates.md` gives the format and proves the checker sound.

Call a feasible tour *better* if it would refute the claim. The checker builds a graph in which
every better tour is a path, shrinks it in ways that keep that true, and then searches all of it.
The certificate only steers the shrinking: wrong numbers can slow a check, but not fool it.
"""

import hashlib
import json
import sys
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, NamedTuple

MOST_NODES, MOST_ARCS, MOST_LABELS = 8_000_000, 60_000_000, 5_000_000
LEVELS = 12
Tables = dict[tuple[int, int], list[int | None]]


class Rejected(Exception):
    """The certificate does not prove its claim."""


class Graph(NamedTuple):
    """Node 0 is the source at time 0; its other copies are sinks."""

    vertex: list[int]
    time: list[int]
    successors: list[Sequence[int]]
    order: list[int]  # topological


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


def integers(values: Any, what: str, low: int, high: int, count: int | None = None) -> list[int]:
    fits = isinstance(values, list) and count in (None, len(values))
    require(fits and all(type(x) is int and low <= x <= high for x in values), f"bad {what}")
    return list(values)


def read_instance(instance: dict[str, Any]) -> tuple[int, int, int | None, Tables]:
    """The size, source, horizon, and travel times up to the horizon without repeats at the end."""
    vertices, horizon = instance["vertices"], instance.get("horizon")
    tables: Tables = {}
    for arc in sorted(instance["arcs"], key=lambda arc: (arc["from"], arc["to"])):
        times = arc["times"][: None if horizon is None else horizon + 1]
        while len(times) > 1 and times[-1] == times[-2]:
            times.pop()
        tables[arc["from"], arc["to"]] = times
    n = vertices if isinstance(vertices, int) else len(vertices)
    return n, instance.get("source") or 0, horizon, tables


def fingerprint(instance: dict[str, Any]) -> str:
    n, source, horizon, tables = read_instance(instance)
    content = [n, source, horizon, [[u, v, times] for (u, v), times in tables.items()]]
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def check(instance: dict[str, Any], certificate: Any) -> int | None:
    """The proved optimum, or None for proved infeasibility. Raises Rejected otherwise."""
    n, source, horizon, tables = read_instance(instance)
    require(isinstance(certificate, dict), "it is not a JSON object")
    require(certificate.get("format") == "tdtsp-certificate", "it is not a tdtsp-certificate")
    integers([certificate.get("version")], "version: this checker reads version 1", 1, 1)
    require(certificate.get("instance") == fingerprint(instance), "it is for another instance")
    claim, objective = certificate.get("claim"), certificate.get("objective")
    require(claim in ("optimal", "infeasible"), "the claim is neither optimal nor infeasible")
    if claim == "optimal":
        tour = integers(certificate.get("tour"), "tour", 0, n - 1, n + 1)
        require(tour[0] == tour[-1] == source and len(set(tour)) == n, "the tour is not a tour")
        time = 0
        for arc in pairwise(tour):
            travel = tables[arc][min(time, len(tables[arc]) - 1)] if arc in tables else None
            require(travel is not None, f"the tour takes the closed or missing arc {arc}")
            time += travel or 0
        require(horizon is None or time <= horizon, "the tour returns after the horizon")
        require(type(objective) is int and time == objective, f"the tour returns at {time}")
        cutoff = time - 1
    else:
        require(objective is None and certificate.get("tour") is None, "it also claims a tour")
        slowest = [0] * n
        for (u, _), times in tables.items():
            slowest[u] = max(slowest[u], *(c or 0 for c in times))
        cutoff = sum(slowest) if horizon is None else min(horizon, sum(slowest))

    (unit,) = integers([certificate.get("unit")], "unit", 1, 2**62)
    rounds = certificate.get("rounds")
    require(isinstance(rounds, list) and all(isinstance(r, dict) for r in rounds), "bad rounds")
    graph = expand(n, source, tables, cutoff)
    for number, step in enumerate(rounds or [{"multipliers": [0] * n, "cuts": []}], 1):
        bounds = Bounds(graph, n, step, unit, cutoff)
        if bounds.slack < 0:
            break
        if number < len(rounds):
            graph = lift(graph, bounds, n, step)
        else:
            search(graph, bounds, n, is_fifo(tables, cutoff))
    return None if claim == "infeasible" else cutoff + 1


def is_fifo(tables: Tables, cutoff: int) -> bool:
    return all(
        later is None or (earlier is not None and earlier <= later + 1)
        for times in tables.values()
        for earlier, later in pairwise(times[: cutoff + 1])
    )


def expand(n: int, source: int, tables: Tables, cutoff: int) -> Graph:
    """All timed walks up to the cutoff, except those that close a cycle in no time."""
    outgoing: list[list[tuple[int, list[int | None], int]]] = [[] for _ in range(n)]
    for (u, v), times in tables.items():
        outgoing[u].append((v, times, len(times) - 1))
    graph = Graph([source], [0], [()], [])
    numbers: dict[tuple[int, int, int], int] = {}
    queue, arcs = [(0, 0, 0)], 0  # time, the vertices just left at that time, node
    while queue:
        time, just_left, i = heappop(queue)
        graph.order.append(i)
        if (u := graph.vertex[i]) == source and i:
            continue
        graph.successors[i] = heads = []
        for v, times, last in outgoing[u]:
            c = times[time if time < last else last]
            if (
                c is not None
                and time + c <= cutoff
                and (c or v == source or not just_left >> v & 1)
            ):
                key = time + c, 0 if c else just_left | 1 << u, v
                if (j := numbers.get(key)) is None:
                    j = numbers[key] = add_node(graph, v, time + c)
                    heappush(queue, (key[0], key[1], j))
                heads.append(j)
        require((arcs := arcs + len(heads)) <= MOST_ARCS, "the graph outgrows the checker's limit")
    return graph


def add_node(graph: Graph, v: int, time: int) -> int:
    if len(graph.vertex) >= MOST_NODES:
        raise Rejected("the graph outgrows the checker's limit")
    graph.vertex.append(v)
    graph.time.append(time)
    graph.successors.append(())
    return len(graph.vertex) - 1


class Bounds:
    """A better tour's detours, each ≥ 0, add up to at most `slack`."""

    def __init__(self, graph: Graph, n: int, step: dict[str, Any], unit: int, cutoff: int) -> None:
        multipliers = integers(step.get("multipliers"), "multipliers", -(2**80), 2**80, n)
        total, lengths = sum(multipliers), [[-m] * n for m in multipliers]
        require(isinstance(step.get("cuts"), list), "bad cuts")
        for cut in step["cuts"]:
            require(isinstance(cut, dict), "bad cut")
            inside = set(integers(cut.get("set"), "cut set", 0, n - 1))
            (price,) = integers([cut.get("multiplier")], "cut multiplier", 0, 2**80)
            require(0 < len(inside) < n, "a cut set is empty or holds every vertex")
            total += price
            for u in inside:
                lengths[u] = [x if v in inside else x - price for v, x in enumerate(lengths[u])]

        vertex, successors = graph.vertex, graph.successors
        back: list[Any] = [None] * len(vertex)  # None: no way to a sink
        for i in reversed(graph.order):
            length = lengths[vertex[i]]
            least = unit * graph.time[i] if i and vertex[i] == vertex[0] else None
            for j in successors[i]:
                if back[j] is not None:
                    cost = length[vertex[j]] + back[j]
                    if least is None or cost < least:
                        least = cost
            back[i] = least
        self.graph, self.lengths, self.back = graph, lengths, back
        self.slack: int = -1 if back[0] is None else unit * cutoff - total - back[0]
        self.earliest_return = cutoff - self.slack // unit

    def detours(self, i: int, most: int) -> list[tuple[int, int]]:
        vertex, back = self.graph.vertex, self.back
        length, here = self.lengths[vertex[i]], back[i]
        return sorted([
            (detour, j)
            for j in self.graph.successors[i]
            if back[j] is not None and (detour := length[vertex[j]] + back[j] - here) <= most
        ])  # fmt: skip


def lift(old: Graph, bounds: Bounds, n: int, step: dict[str, Any]) -> Graph:
    """Split nodes by a memory of some vertices visited, and drop what no better tour can use."""
    sets = step.get("memories")
    require(isinstance(sets, list) and len(sets) == n, "bad memories")
    masks = [sum({1 << v for v in integers(s, "memory set", 0, n - 1)}) for s in step["memories"]]
    floor = bounds.slack - integers([step.get("depth")], "depth", -(2**80), 2**80)[0]
    vertex = old.vertex
    worth, ahead = [0] * len(vertex), [0] * len(vertex)  # what is worth remembering at each node
    for i in reversed(old.order):
        reachable = 0
        for j in old.successors[i]:
            reachable |= ahead[j]
        worth[i] = reachable & masks[vertex[i]]
        ahead[i] = 0 if bounds.back[i] is None else worth[i] | 1 << vertex[i]

    new, spare, arcs = Graph([vertex[0]], [0], [()], []), [bounds.slack], 0
    copies: dict[int, dict[int, int]] = defaultdict(dict, {0: {0: 0}})
    for i in old.order:
        here = copies.pop(i, None)
        if not here or (i and vertex[i] == vertex[0] and old.time[i] < bounds.earliest_return):
            continue
        detours = bounds.detours(i, max(map(spare.__getitem__, here.values())))
        for memory, node in here.items():
            new.order.append(node)
            new.successors[node] = heads = []
            left, carried = spare[node], memory | 1 << vertex[i]
            for detour, j in detours:
                if detour > left:
                    break
                if not memory >> vertex[j] & 1 or vertex[j] == vertex[0]:
                    kept = carried & worth[j] if left - detour >= floor else 0
                    if (head := copies[j].get(kept)) is None:
                        head = copies[j][kept] = add_node(new, vertex[j], old.time[j])
                        spare.append(left - detour)
                    elif left - detour > spare[head]:
                        spare[head] = left - detour
                    heads.append(head)
            arcs += len(heads)
        require(arcs <= MOST_ARCS, "the graph outgrows the checker's limit")
    return new


def outlook(graph: Graph, bounds: Bounds, n: int, step: int) -> list[int]:
    """For each node, 2n bits per level ℓ: the vertices that some way on with at most ℓ whole steps
    of detour enters, then those that some such way avoids. Entering the node itself counts."""
    each_level = sum(1 << 2 * n * level for level in range(LEVELS))
    enters = [each_level << v for v in range(n)]
    avoids_others = [(1 << 2 * n * LEVELS) - 1 ^ each_level << n + v for v in range(n)]
    masks = [0] * len(graph.vertex)
    for i in reversed(graph.order):
        if bounds.back[i] is not None:
            mask = 0 if graph.successors[i] else ((1 << n) - 1 << n) * each_level
            for detour, j in bounds.detours(i, bounds.slack):
                mask |= masks[j] << detour // step * 2 * n
            masks[i] = mask & avoids_others[graph.vertex[i]] | enters[graph.vertex[i]]
    return masks


def search(graph: Graph, bounds: Bounds, n: int, fifo: bool) -> None:
    """Held–Karp over the whole graph. Any tour that it completes is better."""
    vertex, time, source = graph.vertex, graph.time, graph.vertex[0]
    detours: dict[int, list[tuple[int, int]]] = {}
    masks = outlook(graph, bounds, n, step := bounds.slack // LEVELS + 1)
    layer = [(0, bounds.slack, 0)]  # node, slack left, the vertices visited after the start
    for stop in range(1, n + 1):
        labels: dict[int, tuple[int, int, int]] = {}
        for i, left, visited in layer:
            if i not in detours:
                detours[i] = bounds.detours(i, bounds.slack)
            needed = (1 << n) - 1 ^ visited | visited << n
            for detour, j in detours[i]:
                if detour > left:
                    break
                if not visited >> (v := vertex[j]) & 1 and (v == source) == (stop == n):
                    if masks[j] >> (left - detour) // step * 2 * n & needed != needed:
                        continue
                    key = (visited if fifo else time[j] << n | visited) * n + v
                    if (rival := labels.get(key)) is None or time[j] < time[rival[0]]:
                        labels[key] = j, left - detour, visited | 1 << v
            require(len(labels) <= MOST_LABELS, "the search outgrows the checker's limit")
        layer = list(labels.values())
    require(not layer, f"a tour returns at {min((time[i] for i, _, _ in layer), default=0)}")


if __name__ == "__main__":
    try:
        with open(sys.argv[1], "rb") as first, open(sys.argv[2], "rb") as second:
            optimum = check(json.load(first), json.load(second))
    except (Rejected, OSError, ValueError, LookupError, TypeError, RecursionError) as error:
        sys.exit(f"not accepted: {error}")
    print("accepted:", "infeasible" if optimum is None else f"optimal {optimum}")
