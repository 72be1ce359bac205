"""Write the table of proved optima, from the results of `windows.py` and `real_data.py`.

python benchmarks/optima_table.py RESULTS.jsonl ... > instances/benchmark-optima.csv
"""

import csv
import json
import sys
from pathlib import Path

COLUMNS = "file", "model", "options", "optimum", "tour", "published", "credit", "certificate"
OPTIONS = {"makespan": "--exact", "duration": "--free-start"}


def row_of(run):
    file, *options = run["name"].split()
    is_classical = "model" in run
    model = (
        run["model"] if is_classical else "duration" if "--free-start" in options else "makespan"
    )
    credit = "Soulignac 2026" if is_classical else "Lera-Romero et al. 2020"
    return (
        file.removesuffix(".gz"),
        model,
        " ".join(dict.fromkeys([OPTIONS[model], *options])),
        run["exact_objective"],
        " ".join(map(str, run["tour"])),
        run.get("published") or "",
        credit if run.get("published") else "",
        "checked" if run.get("checked") else "none",
    )


def main(paths):
    runs = [json.loads(line) for path in paths for line in Path(path).read_text().splitlines()]
    ours = [run for run in runs if run.get("solver", "ours") == "ours"]
    proved = [run for run in ours if run["status"] == "optimal"]
    rows = [row_of(run) for run in proved if not run["name"].startswith(("generated/", "day"))]
    csv.writer(sys.stdout, lineterminator="\n").writerows([COLUMNS, *sorted(rows)])


if __name__ == "__main__":
    main(sys.argv[1:])
