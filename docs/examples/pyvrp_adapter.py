"""For `conform --format tsptw --heuristic --objective travel-time`: PyVRP with one vehicle."""

import json
import sys

from pyvrp import Model
from pyvrp.stop import MaxIterations

(n,), *rows = [[int(word) for word in line.split()] for line in sys.stdin]
matrix, windows = rows[:n], rows[n:]

model = Model()
places = [model.add_location(0, 0) for _ in range(n)]
model.add_depot(places[0])
model.add_vehicle_type(1, tw_early=windows[0][0], tw_late=windows[0][1])
for place, (opens, closes) in zip(places[1:], windows[1:]):
    model.add_client(place, tw_early=opens, tw_late=closes)
for u in range(n):
    for v in set(range(n)) - {u}:
        model.add_edge(places[u], places[v], distance=matrix[u][v], duration=matrix[u][v])

result = model.solve(MaxIterations(200), seed=0, display=False)
if result.is_feasible():
    (route,) = result.best.routes()
    stops = [activity.idx + 1 for activity in route if activity.is_client()]
    print(json.dumps({"objective": result.cost(), "tour": [0, *stops, 0]}))
else:
    print(json.dumps({"objective": None}))
