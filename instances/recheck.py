"""Check the optima in optima.csv against their certificates, on freshly generated instances.

python instances/recheck.py [NAME ...]            all 70 by default
python instances/recheck.py --prove NAME ...      solve anew, and store the proof first
"""

import argparse
import csv
import json
import sys
from pathlib import Path

from tdtsp_ref import load
from tdtsp_ref.formats.tdtsp_json import to_text
from tdtsp_ref.oracle.certificate import certify, verify

HERE = Path(__file__).parent


def row_of(name, instance, proof):
    tour = " ".join(map(str, proof["tour"]))
    return {
        "name": name,
        "horizon": str(instance.horizon),
        "optimum": str(proof["objective"]),
        "tour": tour,
    }


def write_table(rows):
    with open(HERE / "optima.csv", "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, ["name", "horizon", "optimum", "tour"], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--prove", action="store_true")
    args = parser.parse_args()
    with open(HERE / "optima.csv", encoding="utf-8") as file:
        table = {row["name"]: row for row in csv.DictReader(file)}
    if unknown := set(args.names) - set(table):
        parser.error(f"{min(unknown)} is not in optima.csv")

    failures = 0
    for name in args.names or list(table):
        instance, path = load(name), HERE / "certificates" / f"{name}.json"
        if args.prove:
            result, proof = certify(instance)
            if proof is None:
                return f"{name}: {result.stopped}"
            path.write_text(to_text(proof))
            table[name] = row_of(name, instance, proof)
            write_table(table.values())
        proof = json.loads(path.read_text())
        verdict = verify(instance, proof)
        if verdict and row_of(name, instance, proof) == table[name]:
            print(f"{name}: optimum {verdict.objective} confirmed", flush=True)
        else:
            print(f"{name}: FAILED: {verdict.reason or 'optima.csv says otherwise'}", flush=True)
            failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
