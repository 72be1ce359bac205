"""§3.2, TDTSP-P: one variable for each path from s_0 to a sink.

    min Σ c_P·x_P   subject to   Σ α_v,P·x_P = 1 for every vertex v,

where α_v,P counts how often P leaves v.
"""

from collections.abc import Iterable

from .master import Master
from .time_expansion import Path, TimeExpansion


class PathMaster(Master):
    def __init__(self, graph: TimeExpansion, columns_per_vertex: int = 12) -> None:
        super().__init__(graph, capacity=columns_per_vertex * graph.n)

    def columns_of(self, path: Path) -> Iterable[Path]:
        return [path]
