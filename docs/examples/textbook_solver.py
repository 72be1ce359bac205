"""Held–Karp as textbooks give it, for `tdtsp conform`. It has a bug: can you spot it?"""

import json
import sys


def optimum(data):
    n, source = data["vertices"], data["source"]
    layer = {(frozenset(), source): 0}
    for stop in range(1, n + 1):
        following = {}
        for (visited, u), time in layer.items():
            for arc in data["arcs"]:
                v, c = arc["to"], arc["times"][min(time, len(arc["times"]) - 1)]
                if (
                    arc["from"] == u
                    and c is not None
                    and v not in visited
                    and (v == source) == (stop == n)
                ):
                    state = visited | {v}, v
                    following[state] = min(following.get(state, time + c), time + c)
        layer = following
    return min((t for t in layer.values() if t <= data.get("horizon", t)), default=None)


if __name__ == "__main__":
    print(json.dumps({"objective": optimum(json.load(sys.stdin))}))
