"""The stored results, the map of the paper, and the layering."""

import ast
import csv
import re
import subprocess
import sys

import pytest

from tdtsp_ref import load
from tests.helpers import ROOT, known, paper, slow_unless

LAYERS = (
    "moved errors limits inputs instance real_time result "
    "progress lp tours complexity labelling branch_and_price lifting "
    "experiments solve formats strategies oracle plotting explain cli"
)


def test_the_stored_optima_agree_with_what_is_known():
    with open(ROOT / "instances" / "optima.csv", encoding="utf-8") as file:
        optima = {row["name"]: int(row["optimum"]) for row in csv.DictReader(file)}
    assert len(optima) == 70
    assert {path.stem for path in (ROOT / "instances" / "certificates").iterdir()} == set(optima)
    assert all(
        optima.get(name, int(value)) == int(value) for name, value in known("optimum").items()
    )
    for name, primal in known("primal_bound").items():
        assert float(known("dual_bound")[name]) <= optima[name] <= int(primal)


@pytest.mark.parametrize(
    "name",
    slow_unless(lambda name: "n20" in name, ["paper-n20-s0", "paper-n20-s49", "paper-n40-s8"]),
)
def test_a_sample_of_the_certificates(name):
    command = [sys.executable, ROOT / "instances" / "recheck.py", name]
    assert subprocess.check_output(command, text=True).count("confirmed") == 1


@pytest.mark.parametrize("seed", range(10))
def test_the_stored_files_are_the_named_instances(seed):
    name = f"paper-n6-s{seed}"
    assert load(ROOT / "instances" / "paper-n6" / f"{name}.json") == paper(name)


def test_the_map_of_the_paper_names_what_exists():
    text = (ROOT / "docs" / "paper-map.md").read_text("utf-8").replace("bap/", "branch_and_price/")
    rows = [re.findall("`(.*?)`", line) for line in text.splitlines() if line.endswith(".py` |")]
    assert len(rows) > 30
    for module, *names, test in rows:
        source = (ROOT / "tdtsp_ref" / module).read_text("utf-8")
        assert all(re.search(rf"(def|class) {name}\b", source) for name in names)
        assert (ROOT / "tests" / test).exists()


def test_imports_point_up_and_only_lp_imports_pulp():
    layers = LAYERS.split()
    assert {path.stem for path in (ROOT / "tdtsp_ref").glob("[a-z]*")} == {*layers, "py"}
    for path in (ROOT / "tdtsp_ref").rglob("*.py"):
        parts = path.relative_to(ROOT / "tdtsp_ref").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))) if parts[0] in layers else ():
            if isinstance(node, ast.Import) and "pulp" in [alias.name for alias in node.names]:
                assert parts == ("lp",)
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                used = {node.module.split(".")[0]} if node.module else {a.name for a in node.names}
                assert not used & set(layers[layers.index(parts[0]) + 1 :]), path
