"""Version 3: what the checker must reject, beyond the invented proofs of `tests/invariant/`."""

import pytest

from tdtsp_ref import Timetable
from tdtsp_ref.formats import to_json
from tdtsp_ref.oracle import checker
from tdtsp_ref.oracle.certificate import certify, verify

# By 1 first, a tour is back at 20 and leaves by 8. By 2 first, it is back at 19 and leaves by 1.
ARCS = {(0, 1): 2, (1, 2): 5, (2, 0): 5, (0, 2): 9, (2, 1): 0, (1, 0): 9}
DAY = Timetable(3, ARCS, start=(0, 9), windows={1: (10, 10)})


def reason(model=DAY, **changes):
    proof = certify(DAY)[1] | changes
    with pytest.raises(checker.Rejected) as rejection:
        checker.check(to_json(model), proof)
    return str(rejection.value)


def no(leaves, before, direction="forward"):
    return {"leaves": str(leaves), "before": before and str(before), "direction": direction}


def test_a_proof_by_hand():
    proof = certify(DAY)[1] | {"questions": [no(0, 19, "backward"), no(8, 20), no(9, None)]}
    assert (proof["objective"], proof["start"]) == ("12", "8")
    assert checker.check(to_json(DAY), proof) == 12


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"questions": []}, "leave some starts open"),
        ({"questions": [no(0, 19)]}, "leave some starts open"),
        ({"questions": [no(0, 18), no(8, 20)]}, "skip some starts"),
        ({"questions": [no(1, 19), no(8, 20)]}, "skip some starts"),
        ({"questions": [no(0, 20), no(9, None)]}, "not shown to be no"),
        ({"questions": [no(0, 20, "backward"), no(9, None)]}, "not shown to be no"),
        ({"questions": [no(0, None)]}, "not shown to be no"),
        ({"questions": [no(0, 19, "sideways")]}, "bad direction"),
        ({"questions": [7]}, "bad question"),
        ({"questions": None}, "bad questions"),
        ({"ticks": "0"}, "bad ticks"),
        ({"ticks": "1/2"}, "not whole"),
        ({"start": "7"}, "returns at 13"),
        ({"start": "10"}, "may not leave then"),
        ({"instance": "0"}, "another instance"),
        ({"version": 2, "borders": [0, 99]}, "need a fixed start"),
        ({"version": 4}, "reads 1 to 3"),
    ],
)
def test_what_is_rejected(changes, complaint):
    assert complaint in reason(**changes)


def test_a_free_start_needs_constant_travel_times():
    rush = DAY.replace(arcs=ARCS | {(0, 2): [(0, 9), (50, 9), (60, 12)]})
    assert "constant travel times" in reason(rush)


@pytest.mark.parametrize(("falls_from", "service"), [(9, 0), (10, 3)])
def test_travel_times_that_fall_only_after_the_horizon(falls_from, service):
    arcs = {(0, 1): [(0, 1), (3, 2)], (1, 0): [(falls_from, 9), (falls_from + 1, 1)]}
    table = Timetable(2, arcs, horizon=9, service=[0, service])
    result, proof = certify(table, method="two-way")
    assert result.status == "infeasible" and verify(table, proof).accepted
