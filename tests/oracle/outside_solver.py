"""A solver that shares nothing with the package, with one planted fault named by its argument."""

import json
import sys

FAULTS = [
    "assumes-fifo",
    "assumes-triangle",
    "late-by-one",
    "exclusive-horizon",
    "no-horizon",
    "fixed-source",
    "waits",
    "forgets-return",
    "ignores-closed",
    "times-repeat",
    "symmetric",
]


def answer(data, fault=None):
    n, horizon = data["vertices"], data.get("horizon")
    source = 0 if fault == "fixed-source" else data["source"]
    arcs = {(arc["from"], arc["to"]): arc["times"] for arc in data["arcs"]}
    if horizon is None or fault == "no-horizon":
        horizon = float("inf")
    horizon -= fault == "exclusive-horizon"

    def arrive(u, v, t):
        times = arcs.get((min(u, v), max(u, v)) if fault == "symmetric" else (u, v), [None])
        if fault == "forgets-return" and v == source:
            return t
        if fault == "ignores-closed":
            times = [c for c in times if c is not None] or [None]
        if fault == "waits":
            starts = range(t, max(t + 1, len(times)))
            return min(
                (s + c for s in starts if (c := times[min(s, len(times) - 1)])), default=None
            )
        c = times[
            t % len(times)
            if fault == "times-repeat"
            else min(t + (fault == "late-by-one"), len(times) - 1)
        ]
        return None if c is None else t + c

    layer = {(): 0}
    for stop in range(1, n + 1):
        following = {}
        for walk, time in layer.items():
            for v in [source] if stop == n else set(range(n)) - {source, *walk}:
                arrival = arrive(walk[-1] if walk else source, v, time)
                if arrival is None or arrival > horizon:
                    continue
                if fault == "assumes-triangle" and v != source:  # too late for the direct way home
                    home = arrive(v, source, arrival)
                    if home is None or home > horizon:
                        continue
                key = frozenset(walk), v, None if fault == "assumes-fifo" else arrival
                following[key] = min(
                    following.get(key, (arrival, (*walk, v))), (arrival, (*walk, v))
                )
        layer = {walk: time for time, walk in following.values()}
    if not layer:
        return {"objective": None}
    walk = min(layer, key=layer.get)
    return {"objective": layer[walk], "tour": [source, *walk]}


if __name__ == "__main__":
    print(json.dumps(answer(json.load(sys.stdin), *sys.argv[1:])))
