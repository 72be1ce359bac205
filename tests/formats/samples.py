"""A small file of each outside format, with answers that can be worked out on paper."""

import gzip
import json

TSPLIB = """NAME: box
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 2.5 0
3 2.5 4
4 0 4
EOF
"""
TSPTW = "3\n0 2 2\n2 0 1.5\n2 1.5 0\n0 50\n10 12\n0 5\n# a comment\n"
CSV = "from,to,departure,duration\nSüd,b,00:00,10\nSüd,b,08:00,30.5\nb,Süd,00:00,5\n"
SPEEDS = {
    "digraph": {"vertex_count": 3, "arcs": [[0, 1, 1], [0, 0, 1], [0, 0, 0]]},
    "start_depot": 0,
    "end_depot": 2,
    "distances": [[0, 14, 0], [0, 0, 3], [0, 0, 0]],
    "clusters": [[-1, 0, 0], [0, -1, 0], [0, 0, -1]],
    "speed_zones": [[0, 10], [10, 30]],
    "cluster_speeds": [[1, 2]],
    "horizon": [0, 30],
    "time_windows": [[0, 30], [20, 25], [0, 30]],
}
MAMUT = {
    "num_customers": 1,
    "depot": 0,
    "vehicle_capacity": 9,
    "service_times": [0, 5],
    "horizon": [0, 100],
    "td": {"model": "atf-ndcpwlf", "atf_path": "f.atf.json.gz"},
}
FUNCTIONS = {
    "format": "mamut-td-atf",
    "format_version": 1,
    "arcs": [[0, 1, [0, 100], [5, 105]], [1, 0, [0, 10, 10, 100], [3, 13, 30, 120]]],
}
TEXTS = {
    "tsplib": TSPLIB,
    "tsptw": TSPTW,
    "csv": CSV,
    "speeds": json.dumps(SPEEDS),
    "mamut": json.dumps(MAMUT),
}


def write(folder, content, functions=FUNCTIONS):
    """A file whose name says nothing of its format."""
    (folder / "f.atf.json.gz").write_bytes(gzip.compress(json.dumps(functions).encode()))
    (folder / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / "file"
