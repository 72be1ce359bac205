"""A FIFO instance as a dynamic programme for didppy's CABS solver: the second baseline.

Usage: python benchmarks/didppy_model.py FILE SECONDS    (a complete version 1 file with a horizon)
"""

import json
import sys

import didppy as dp


def solve(data, seconds):
    n, horizon, source = data["vertices"], data["horizon"], data.get("source", 0)
    times = [[[horizon + 1] * (horizon + 1)] * n for _ in range(n)]
    for arc in data["arcs"]:
        padded = arc["times"] + arc["times"][-1:] * horizon
        times[arc["from"]][arc["to"]] = padded[: horizon + 1]

    model = dp.Model()
    vertex, step = model.add_object_type(number=n), model.add_object_type(number=horizon + 1)
    stops = [v for v in range(n) if v != source]
    unvisited = model.add_set_var(object_type=vertex, target=stops)
    here = model.add_element_var(object_type=vertex, target=source)
    now = model.add_element_resource_var(object_type=step, target=0, less_is_better=True)
    cost, delay = model.add_int_table(times), model.add_element_table(times)
    for v in range(n):
        allowed = [unvisited.contains(v)] if v != source else [unvisited.is_empty(), here != v]
        model.add_transition(
            dp.Transition(
                name=str(v),
                cost=cost[here, v, now] + dp.IntExpr.state_cost(),
                effects=[
                    (unvisited, unvisited.remove(v)),
                    (here, v),
                    (now, now + delay[here, v, now]),
                ],
                preconditions=[*allowed, now + delay[here, v, now] <= horizon],
            )
        )
    model.add_base_case([unvisited.is_empty(), here == source])
    into = model.add_int_table([min(min(times[u][v]) for u in range(n)) for v in range(n)])
    out_of = model.add_int_table([min(map(min, times[u])) for u in range(n)])
    for table, last in (into, source), (out_of, here):
        model.add_dual_bound(table[unvisited] + (here != source).if_then_else(table[last], 0))
    return dp.CABS(model, time_limit=seconds, quiet=True).search()


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        found = solve(json.load(file), float(sys.argv[2]))
    status = "optimal" if found.is_optimal else "feasible"
    print(json.dumps({"status": status, "objective": found.cost, "lower_bound": found.best_bound}))
