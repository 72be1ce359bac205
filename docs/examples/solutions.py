"""Solutions to the walkthrough's exercises. They use nothing of the package but the instance.

All assume a horizon, positive travel times and three vertices or more.
"""

import math
from functools import cache
from itertools import combinations


def expand(instance):
    """1. A timed vertex stays if it is a sink, or has a successor that stays."""
    start, graph = (instance.source, 0), {}

    @cache
    def leads_home(u, time):
        is_sink = u == instance.source and time > 0
        heads = []
        for v in () if is_sink else range(instance.n):
            takes = instance.travel_time(u, v, time)
            is_in_time = takes is not None and time + takes <= instance.horizon
            if is_in_time and leads_home(v, time + takes):
                heads.append((v, time + takes))
        if is_sink or heads:
            graph[u, time] = heads
        return (u, time) in graph

    leads_home(*start)
    return graph


def least_reduced_cost(instance, prizes):
    """2. Backwards in time, each timed vertex learns the cheapest way on from it."""
    graph, onward = expand(instance), {}
    for u, time in sorted(graph, key=lambda node: -node[1]):
        heads = graph[u, time]
        onward[u, time] = min(onward[head] for head in heads) - prizes[u] if heads else time
    return onward[instance.source, 0]


def least_without_turning_back(instance, prizes):
    """3. A label remembers the vertex that it came from. §3.3.2 needs only the best two."""
    graph = expand(instance)

    @cache
    def onward(came_from, u, time):
        if not graph[u, time]:
            return time
        costs = [onward(u, v, arrival) for v, arrival in graph[u, time] if v != came_from]
        return min(costs, default=math.inf) - prizes[u]

    return onward(None, instance.source, 0)


def subtour_cut(n, y):
    """4. Every set is tried. With more vertices, find a minimum cut instead."""
    for size in range(1, n):
        for inside in combinations(range(n), size):
            leaving = [(u, v) for u in inside for v in range(n) if v not in inside]
            if sum(y.get(arc, 0) for arc in leaving) < 1 - 1e-6:
                return leaving
    return None


def onward_cut(instance, u, v, time):
    """5. It is false on the way home, where a tour ends. §3.4.6 generalises it."""
    if v == instance.source:
        return None
    arrival = time + instance.travel_time(u, v, time)
    ways_on = {(v, w, arrival): 1 for w in range(instance.n) if w not in (u, v)}
    return {(u, v, time): -1, **ways_on}
