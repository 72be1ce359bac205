"""A vectorised Held–Karp for FIFO instances: the baseline to beat. Shares no code with the package.

Usage: python benchmarks/numpy_held_karp.py FILE    (a version 1 file with a horizon)
"""

import json
import sys

import numpy as np


def arrival_tables(data):
    """arrive[u, v, t], with horizon + 1 for "too late"."""
    n, late = data["vertices"], data["horizon"] + 1
    arrive = np.full((n, n, late + 1), late, dtype=np.int16 if late < 2**15 else np.int32)
    for arc in data["arcs"]:
        times = [late if c is None else c for c in arc["times"][:late]]
        padded = np.pad(times, (0, late - len(times)), mode="edge")
        arrive[arc["from"], arc["to"], :late] = np.minimum(np.arange(late) + padded, late)
    return arrive, late


def optimum(data):
    arrive, late = arrival_tables(data)
    source = data.get("source", 0)
    stops = [v for v in range(data["vertices"]) if v != source]
    sets = np.arange(1 << len(stops), dtype=np.int32)
    sizes = np.bitwise_count(sets)
    earliest = np.full((len(stops), len(sets)), late, dtype=arrive.dtype)
    for i, v in enumerate(stops):
        earliest[i, 1 << i] = arrive[source, v, 0]
    for size in range(1, len(stops)):
        layer = sets[sizes == size]
        onward = np.full((len(layer), len(stops)), late, dtype=arrive.dtype)
        for i, u in enumerate(stops):  # one gather gives a state's arrivals at all stops
            by_time = np.ascontiguousarray(arrive[u, stops].T)
            np.minimum(onward, by_time.take(earliest[i, layer], axis=0), out=onward)
        for j in range(len(stops)):
            new = (layer >> j & 1) == 0
            earliest[j, layer[new] | 1 << j] = onward[new, j]
    best = min(int(arrive[u, source, earliest[i, -1]]) for i, u in enumerate(stops))
    return best if best < late else None


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        print(json.dumps({"objective": optimum(json.load(file))}))
