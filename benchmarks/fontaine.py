"""Hands an instance to Fontaine, Dibangoye and Solnon's C++ solver (EJOR 311, 2023), and times it.

It counts in integers. A Lyon file goes to it second by second, which is the very same instance.
Speed zones go in its own model, in which it rounds each leg to the nearest whole unit.
"""

import itertools
import os
import re
import subprocess
import sys
import time

from tdtsp_ref import load, solve
from tdtsp_ref.real_time.speed_zones import Drive


def write(path, rows):
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    return path


def by_the_second(table, folder):
    """Up to a horizon that is twice a quick tour's duration, so it gives the solver no bound."""
    n, steps = table.n, 2 * int(solve(table, time_limit=0).objective)
    bare = table.replace(service=None).rounded().arcs
    rows = (
        bare[u, v].table(steps - 1) if u != v else [0] * steps for u in range(n) for v in range(n)
    )
    files = [
        write(folder / "costs", rows),
        write(folder / "windows", [(0, steps - 1)] * n),
        write(folder / "service", [table.service]),
    ]
    return ["pw_constant", n, *files, "-timestep-duration=1", f"-timestep-number={steps}"]


def by_speed_zones(table, folder):
    ways, odometers = table.arcs.rows, list(dict.fromkeys(d.odometer for d in table.arcs.values()))
    borders = list(map(int, odometers[0].given[0]))
    clusters = [
        [1 + odometers.index(d.odometer) if d is not None else 0 for d in [*row, row[0]]]
        for row in [*ways, ways[0]]
    ]
    rows = [
        [table.n],
        *([0 if d is None else float(d.distance) for d in row] for row in ways),
        *(window or (0, min(table.horizon, borders[-1] - 1)) for window in table.windows),
        ["C:"],
        *clusters,
        ["Time:"],
        *itertools.pairwise(borders),
        ["Speed:"],
        *(map(float, odometer.given[1]) for odometer in odometers),
    ]
    return ["IGP", write(folder / "zones", rows), "-use-new-jams=false"]


def run(program, words, limit, folder):
    """The time is the program's own, with reading its files but without our writing them."""
    table = load(words[0], exact=True, ignore_windows="--ignore-windows" in words)
    form = by_speed_zones if isinstance(table.arcs[0, 1], Drive) else by_the_second
    command = [program, "solve", "ACS", *form(table, folder), f"-tl={limit}", "-mem-limit-gb=3"]
    started = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        log = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    values = re.findall(r"^(?:Complete\W*|tl\W*)?\((\d+),", log, re.M)
    return {
        "status": "optimal" if "Complete" in log else "feasible" if values else "unknown",
        "objective": int(values[-1]) if values else None,
        "seconds": time.perf_counter() - started,
        "megabytes": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    }
