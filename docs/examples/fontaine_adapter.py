"""For `conform --format v2`: Fontaine, Dibangoye and Solnon's solver, given by its path."""

import json
import re
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

from tdtsp_ref import load

table = load("-")
n, start, end = table.n, table.start, max(table.start, table.latest_return)
cells = product(range(n), range(n), range(start, end + 1))
costs = [table.travel_time(u, v, time) or 0 for u, v, time in cells]
windows = [w or (start, end) for w in table.windows]  # its windows hold the service too
spans = [max(0, t - start) for (a, b), s in zip(windows, table.service) for t in (a, b + s)]
words = f"solve ACS pw_constant {n} c w s -timestep-duration=1 -timestep-number={end - start + 1}"
with tempfile.TemporaryDirectory() as folder:
    for name, numbers in ("c", costs), ("w", spans), ("s", table.service):
        Path(folder, name).write_text(" ".join(map(str, numbers)) + "\n")
    log = subprocess.check_output([sys.argv[1], *words.split()], cwd=folder, text=True)
values, paths = re.findall(r"^\((\d+),", log, re.M), re.findall(r"Path : \[(.*),\d+,\]", log)
found = paths and {"objective": int(values[-1]), "tour": json.loads(f"[{paths[-1]}, 0]")}
print(json.dumps(found or {"objective": None}))
