"""The import paths of earlier releases, for the modules that have moved or been split since."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_TABLES = "cells", "departures", "headings", "square", "stops", "trips"
_BENCHMARKS = "mamut", "speed_profile", "tsplib", "tsplib_weights", "tsptw"
_SEARCHES = "brute_force", "free_start", "held_karp"

# By old path, the module that has its job now.
MOVED = {
    "arcs": "inputs.arcs",
    "branch_and_price.first_tour": "tours.beam",
    "collector": "limits",
    "formats.arc_csv": "formats.tables.arcs",
    "formats.clock": "inputs.times",
    "formats.csv_table": "formats.tables.sheet",
    "formats.legs": "real_time.leg",
    "formats.osrm": "formats.tables.json_matrix",
    "formats.timetable": "real_time.timetable",
    **{f"formats.{name}": f"formats.tables.{name}" for name in _TABLES},
    **{f"formats.{name}": f"formats.benchmarks.{name}" for name in _BENCHMARKS},
    "holders": "inputs.containers",
    "lifting.annealing": "tours.annealing",
    "oracle.crosscheck_real": "oracle.crosscheck",
    "oracle.edge_cases": "oracle.kit.steps.edge_cases",
    "oracle.kit.drawing": "oracle.kit.real.drawing",
    "oracle.kit.edge_cases": "oracle.kit.steps.edge_cases",
    "oracle.kit.real_edge_cases": "oracle.kit.real.edge_cases",
    "oracle.kit.real_shrinking": "oracle.kit.real.shrinking",
    "oracle.kit.brief": "oracle.kit.scope",
    "oracle.process": "oracle.kit.process",
    "oracle.shrinking": "oracle.kit.shrinking",
    "profiles": "inputs.profiles",
    "real_search": "labelling",
    **{f"real_search.{name}": f"labelling.{name}" for name in _SEARCHES},
    "real_search.last_windows": "labelling.questions",
    "values": "inputs.numbers",
    "vertices": "inputs.vertices",
}


class _Forwarder(MetaPathFinder, Loader):
    """Answers an import of an old path with a module that has the new one's names."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != __package__ or old not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=any(key.startswith(f"{old}.") for key in MOVED))

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.partition(".")[2]
        new = importlib.import_module(f"{__package__}.{MOVED[old]}")
        vars(module).update({key: x for key, x in vars(new).items() if not key.startswith("__")})


def forward_old_paths() -> None:
    sys.meta_path.append(_Forwarder())
