"""Published benchmark files. They are other people's, so these tests skip where they are absent."""

import csv
import re
from fractions import Fraction

import pytest

from tdtsp_ref import load, solve
from tdtsp_ref.formats import read
from tests.helpers import OUTSIDE


def rows(folder, quick=lambda row: True, wanted=lambda row: True):
    if not (table := OUTSIDE / folder / "expected.csv").exists():
        skip = pytest.mark.skip(reason="no benchmark data; see docs/development.md")
        return [pytest.param(None, marks=skip)]
    with open(table, encoding="utf-8") as file:
        return [
            pytest.param(
                {**row, "path": OUTSIDE / folder / row["file"], "n": int(row["vertices"])},
                id=row["file"],
                marks=[] if quick(row) else [pytest.mark.slow],
            )
            for row in map(sized, csv.DictReader(file))
            if wanted(row)
        ]


def sized(row):
    """Where no column gives the size, the name has the number of customers."""
    return {"vertices": row.get("vertices") or int(re.search(r"\d+", row["file"])[0]) + 1, **row}


def up_to(n):
    return lambda row: int(row["vertices"]) <= n


def best(row, **options):
    result = solve(load(row["path"], ignore_windows="IGNORED" in row["objective"], **options))
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize("row", rows("tsplib"))
def test_tsplib(row):
    identity = (*range(row["n"]), 0)
    assert load(row["path"]).duration(identity) == int(row["own_length_of_identity_tour"])
    if row["n"] <= 52:
        assert best(row) == int(row["optimum"])


@pytest.mark.parametrize("row", rows("mamut_atf", up_to(11)))
def test_mamut(row):
    assert best(row) == int(row["optimum"])


@pytest.mark.parametrize(
    "row", rows("tsptw") + rows("igp_json", up_to(16), lambda row: row["tour"])
)
def test_rounding_encloses_the_real_optimum(row):
    real = float(row["optimum"])
    loaded = read(row["path"], ignore_windows="IGNORED" in row["objective"])
    tour = (*map(int, row["tour"].split()), 0)
    assert loaded.unrounded_duration(tour) == pytest.approx(real, abs=0.0051)
    scale = 10 if loaded.has_windows else 1
    down, up = (best(row, scale=scale, rounding=way) / scale for way in ("down", "up"))
    assert down - 0.005 <= real <= up + 0.005
    assert loaded.rounding or down == up == real


@pytest.mark.parametrize("row", rows("igp_json", up_to(16), lambda row: row["own_ceil_x1"]))
def test_rounded_up(row):
    assert best(row) == int(row["own_ceil_x1"])
    if row["optimum"] and not row["tour"]:
        assert best(row, rounding="down") <= float(row["optimum"]) <= int(row["own_ceil_x1"])


@pytest.mark.slow
@pytest.mark.parametrize("row", rows("igp_json", wanted=lambda row: row["own_ceil_x10"]))
def test_rounded_up_to_tenths(row):
    assert best(row, scale=10) == int(row["own_ceil_x10"])


def small(row):
    return int(row["vertices"]) <= 21


@pytest.mark.parametrize(
    "row",
    rows("tsplib", wanted=small)
    + rows("tsptw")
    + rows("mamut_atf", up_to(11))
    + rows("igp_json", lambda row: "_15_70_A" in row["file"], small),
)
def test_exact_values(row):
    decimals = len(row["optimum"].partition(".")[2])
    error = Fraction(501, 1000) / 10**decimals if decimals else 0
    assert abs(best(row, exact=True) - Fraction(row["optimum"])) <= error


@pytest.mark.parametrize(
    "row", rows("published", up_to(21), lambda row: row["set"] in ("tight", "vu"))
)
def test_tight_windows(row):
    table = load(row["path"], exact=True, free_start=bool(row["options"]))
    result = solve(table)
    assert result.status == "optimal" and abs(result.objective - Fraction(row["own"])) <= 1e-6
