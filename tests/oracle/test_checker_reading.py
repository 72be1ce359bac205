"""The checker's reader against the package's: what one accepts, the other reads the same."""

import codecs
import copy
import gzip
import json
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdtsp_ref import TdtspError, Timetable, load, solve
from tdtsp_ref.formats import to_json
from tdtsp_ref.oracle import checker
from tdtsp_ref.oracle.certificate import certify, verify
from tests.helpers import CASES, rough
from tests.real_time.reference import orders

INF, NAN = float("inf"), float("nan")
REAL = {
    "format": "tdtsp",
    "version": 2,
    "vertices": ["Depot", "Mill", "Süd"],
    "source": 0,
    "start": [1, 1],
    "horizon": 90,
    "period": 40,
    "at_jump": "first",
    "windows": [None, [12, 70], [0, 50]],
    "service": [0, 2.5, 1],
    "arcs": [
        {"from": u, "to": v, "points": [[0, 5 + u], [4 + v, 9], [4 + v, "7/3"], [30, 6]]}
        for u in range(3)
        for v in range(3)
        if u != v
    ],
}
ODD = [None, NAN, INF, -INF, True, 0, -0.0, 1, 2.0, -1, 1e-30, 10**15, 10**15 + 1, 1e300]
ODD += ["1", "+1", "-0", "1.", ".5", "1e0001", "1/0", "2/4", "", " 1", "inf", "nan", "１", "first"]
ODD += [[], {}, [None], [1], [1, 1], [None, None], [1, None], [None, 60], [NAN, INF], [9, 1]]


def places(data, path=()):
    inner = data.items() if isinstance(data, dict) else enumerate(data)
    for key, value in inner:
        yield *path, key
        if isinstance(value, dict | list) and (path != ("arcs",) or key == 1):
            yield from places(value, (*path, key))


def changed(data, path, value):
    data = place = copy.deepcopy(data)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    return data


def assert_read_alike(data, folder):
    """True if both readers accept it, and then the solver's proof is accepted too."""
    (file := folder / "instance.json").write_text(json.dumps(data))
    try:
        model = load(file)
    except TdtspError:
        with pytest.raises(checker.Rejected) as rejection:
            checker.check(checker.read_file(file), CLAIMS[data["version"] == 1])
        assert "another instance" not in str(rejection.value), data
        return False
    if isinstance(model, Timetable) and model.has_free_start:
        with pytest.raises(checker.Rejected, match="fixed start"):
            checker.check(checker.read_file(file), CLAIMS[False])
        return False
    best = min((d for d in map(model.duration, orders(model)) if d is not None), default=None)
    result, proof = certify(model)
    if result.stopped:  # by a period too short to unroll
        return False
    assert checker.check(checker.read_file(file), proof) == best, data
    return True


# Sound in all but the fingerprint, which is looked at only once the instance is read.
NO_TOUR = {"format": "tdtsp-certificate", "claim": "infeasible", "instance": ""}
GRID = {"ticks": 1, "borders": [0, 1], "knots": [0], "slopes": [1]}
CLAIMS = {True: NO_TOUR | {"version": 1}, False: NO_TOUR | GRID | {"version": 2}}


@pytest.mark.parametrize(
    ("path", "value", "is_read"),
    [
        (("windows", 1, 1), None, True),
        (("windows", 1, 0), None, True),
        (("windows", 1), [None, None], True),
        (("windows", 1, 1), INF, True),
        (("windows", 1, 0), NAN, True),
        (("windows", 0), [None, None], False),
        (("service", 1), None, True),
        (("service", 1), NAN, False),
        (("start",), None, True),
        (("start", 0), None, False),
        (("start", 1), None, False),
        (("start", 1), INF, False),
        (("horizon",), INF, False),
        (("arcs", 1, "points", 0, 1), INF, True),
        (("arcs", 1, "points", 0, 1), NAN, True),
        (("arcs", 1, "points", 0, 1), -INF, False),
        (("arcs", 1, "points", 0, 0), NAN, False),
    ],
    ids=str,
)
def test_null_nan_and_infinity(path, value, is_read, tmp_path):
    assert assert_read_alike(changed(REAL, path, value), tmp_path) == is_read


@pytest.mark.parametrize("data", [REAL, to_json(rough(3, 1, longest=2).with_horizon(9))])
def test_any_odd_value_in_any_place(data, tmp_path):
    cases = [changed(data, path, value) for path in places(data) for value in ODD]
    assert 50 < sum(assert_read_alike(case, tmp_path) for case in cases) < len(cases) / 2


@pytest.mark.parametrize(
    "save",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: codecs.BOM_UTF8 + text.encode() + b"\x1a",
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
    ],
)
def test_files_as_people_save_them(save, tmp_path):
    (file := tmp_path / "instance").write_bytes(save(json.dumps(REAL, ensure_ascii=False)))
    result, proof = certify(load(file))
    assert checker.check(checker.read_file(file), proof) == result.objective


@settings(max_examples=40)
@given(st.lists(st.sampled_from(["1e-400", "1e-20", "1e-7", "3", "1e15"]), min_size=8, max_size=8))
def test_times_of_any_size(sizes):
    times = iter(sizes)
    arcs = {(u, v): next(times) for u in range(3) for v in range(3) if u != v}
    arcs[1, 2] = [(0, arcs[1, 2]), (7, next(times))]
    table = Timetable(3, arcs, windows={2: (next(times), None)})
    result, proof = certify(table)
    assert result.objective == solve(table, "brute-force").objective
    assert verify(table, json.loads(json.dumps(proof))) == (True, result.objective, None)


def test_an_optimum_of_thousands_of_digits(tdtsp, tmp_path):
    arcs = [
        {"from": u, "to": (u + 1) % 15, "points": [[0, 1], [f"{10**352 + u}/{10**350}", 2]]}
        for u in range(15)
    ]
    data = {"format": "tdtsp", "version": 2, "vertices": 15, "arcs": arcs}
    (tmp_path / "i.json").write_text(json.dumps(data))
    assert tdtsp("solve", "i.json", "--certificate", "c.json")[0] == 0
    assert len(json.loads(tdtsp("solve", "i.json", "--json")[1])["exact_objective"]) > 9000
    assert tdtsp("check", "i.json", "--certificate", "c.json", "--json")[0] == 0
    command = [sys.executable, "-I", "-S", checker.__file__, "i.json", "c.json"]
    assert subprocess.check_output(command, text=True).startswith("accepted: optimal ")


def test_tiny_times(tdtsp):
    file = CASES / "proofs" / "tiny_times.json"
    assert tdtsp("solve", file, "--certificate", "proof.json")[0] == 0
    assert (
        f"the optimum is {Fraction(2, 10**20)}"
        in tdtsp("check", file, "--certificate", "proof.json")[1]
    )


def test_the_source_and_the_tour_stay_among_the_vertices():
    data = {"vertices": 2, "arcs": [{"from": 0, "to": 1, "times": [1]}]}
    with pytest.raises(checker.Rejected, match="bad source"):
        checker.Model(data | {"source": 2})
    with pytest.raises(checker.Rejected, match="bad tour"):
        checker.claim(checker.Model(data), {"claim": "optimal", "tour": [0, 2, 0]}, checker.exact)


@pytest.mark.parametrize(
    "tour", [[0, 1, 2, 1, 0], [1, 2, 3, 0, 1], [0, 1, 2, 3, 1], [1, 2, 3, 1, 0]]
)
def test_a_walk_that_is_no_tour_is_rejected(tour):
    arcs = [{"from": u, "to": v, "times": [1]} for u in range(4) for v in range(4) if u != v]
    claim = {"claim": "optimal", "tour": tour, "objective": 4}
    with pytest.raises(checker.Rejected, match="not a tour"):
        checker.claim(checker.Model({"vertices": 4, "arcs": arcs}), claim, checker.exact)
