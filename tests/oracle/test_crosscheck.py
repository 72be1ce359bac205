import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

from tdtsp_ref import crosscheck
from tdtsp_ref.oracle import crosscheck as module
from tdtsp_ref.strategies import instances
from tests.helpers import optimum, paper, unit


@settings(max_examples=25)
@given(instances(max_vertices=5, min_time=0))
def test_all_agree(instance):
    report = crosscheck(instance)
    assert report.ok and report.objective == optimum(instance) and len(report.proved_by) >= 3


def test_it_says_what_it_skipped():
    report = crosscheck(unit(3, ab=[0], ba=[0], horizon=9))
    assert report.ok and "takes no time" in report.skipped["arc-mip"]
    assert {"static", "held-karp", "lifting"} <= set(report.proved_by)


def test_methods_that_are_stopped_prove_nothing():
    report = crosscheck(paper("paper-n6-s0"), time_limit=0)
    assert report.ok and not report.proved_by and "root bounds" in report.skipped


@pytest.mark.parametrize(
    ("part", "lie", "check"),
    [
        (
            "solve",
            lambda r: replace(r, objective=150, lower_bound=150) if r.method == "path" else r,
            "methods",
        ),
        (
            "solve",
            lambda r: replace(r, objective=None, lower_bound=None) if r.method == "arc" else r,
            "methods",
        ),
        ("sandwich", lambda s: replace(s, lower=144), "lambda bound"),
        ("sandwich", lambda s: replace(s, upper=142), "lambda bound"),
        ("sandwich", lambda s: replace(s, factor=1), "lambda bound"),
        ("solve_root", lambda r: r._replace(value=144), "root bounds"),
    ],
)
def test_any_disagreement_exits_1(tdtsp, monkeypatch, part, lie, check):
    real = getattr(module, part)
    monkeypatch.setattr(module, part, lambda *args, **options: lie(real(*args, **options)))
    status, output, _ = tdtsp("crosscheck", "paper-n6-s0", "--json")
    assert status == 1 and check in [c["name"] for c in json.loads(output)["checks"] if not c["ok"]]
