"""TSPLIB files of the types TSP and ATSP (Reinelt, ORSA Journal on Computing 3, 1991)."""

import math
import re
from collections.abc import Callable
from itertools import permutations

from .. import limits
from ..errors import InputError, TooLargeError, brief
from ..instance import Arc, vertex_count
from .text import parse_number
from .timetable import Timetable, all_whole

Point = tuple[float, float]
Tokens = list[tuple[str, str]]  # each with its place


def _geographical(a: Point, b: Point) -> int:
    """Coordinates are degrees.minutes. The short π and the truncations are the format's own."""
    lat_a, lon_a, lat_b, lon_b = (
        3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in (*a, *b)
    )
    q1, q2, q3 = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
    return int(6378.388 * math.acos(max(-1, min(1, ((1 + q1) * q2 - (1 - q1) * q3) / 2))) + 1)


DISTANCES: dict[str, Callable[[Point, Point], int]] = {
    "EUC_2D": lambda a, b: int(math.dist(a, b) + 0.5),
    "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
    "MAN_2D": lambda a, b: int(abs(a[0] - b[0]) + abs(a[1] - b[1]) + 0.5),
    "ATT": lambda a, b: math.ceil(math.sqrt(((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 10)),
    "GEO": _geographical,
}
# The columns that row i lists, of n.
LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    "UPPER_ROW": lambda i, n: range(i + 1, n),
    "LOWER_ROW": lambda i, n: range(i),
    "UPPER_DIAG_ROW": lambda i, n: range(i, n),
    "LOWER_DIAG_ROW": lambda i, n: range(i + 1),
}
SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")


def looks_like(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*:", text, re.I | re.M))


def read(text: str) -> Timetable:
    header, sections = _split(text)

    def word(key: str) -> str:
        if not header.get(key):
            raise InputError(f"the header has no {key}")
        return header[key].split()[0].upper()

    if "TYPE" in header and word("TYPE") not in ("TSP", "ATSP"):
        raise InputError(f"TYPE is {brief(header['TYPE'])}; only TSP and ATSP can be read")
    if not isinstance(n := parse_number(word("DIMENSION"), "DIMENSION"), int):
        raise InputError(f"DIMENSION: {n} is not an integer")
    vertex_count(n)
    points = {
        name: _points(name, tokens, n) for name, tokens in sections.items() if "WEIGHT" not in name
    }
    legs: dict[Arc, float]
    if (kind := word("EDGE_WEIGHT_TYPE")) == "EXPLICIT":
        legs = _matrix(sections.get("EDGE_WEIGHT_SECTION", []), word("EDGE_WEIGHT_FORMAT"), n)
    elif kind not in DISTANCES:
        raise InputError(
            f"EDGE_WEIGHT_TYPE {brief(kind)} is none of EXPLICIT, {', '.join(DISTANCES)}"
        )
    elif not (at := points.get("NODE_COORD_SECTION")):
        raise InputError(f"EDGE_WEIGHT_TYPE {kind} needs a NODE_COORD_SECTION")
    else:
        legs = {(u, v): DISTANCES[kind](at[u], at[v]) for u, v in permutations(range(n), 2)}
    shown = points.get("DISPLAY_DATA_SECTION") or points.get("NODE_COORD_SECTION")
    if shown and kind == "GEO" and "DISPLAY_DATA_SECTION" not in points:
        shown = [(longitude, latitude) for latitude, longitude in shown]
    notes = ["vertices are numbered from 0 here, and from 1 in the file"]
    whole = all_whole(legs.values())
    return Timetable(n, legs, whole, name=header.get("NAME"), coordinates=shown, notes=notes)


def _split(text: str) -> tuple[dict[str, str], dict[str, Tokens]]:
    header: dict[str, str] = {}
    sections: dict[str, Tokens] = {}
    tokens: Tokens | None = None
    for number, line in enumerate(text.split("\n"), 1):
        place = f"line {number}"
        key, colon, value = (part.strip() for part in line.partition(":"))
        if (key := key.upper()) == "EOF":
            break
        if key.endswith("_SECTION"):
            if key not in SECTIONS or key in sections:
                raise InputError(f"{place}: {brief(key)} is repeated or not supported")
            tokens = sections[key] = [(token, place) for token in value.split()]
        elif colon:
            if header.setdefault(key, value) != value and key != "COMMENT":
                raise InputError(f"{place}: {brief(key)} is given twice, with different values")
        elif tokens is not None:
            words = line.split()
            if len(tokens) + len(words) > limits.VERTICES**2:
                raise TooLargeError(f"{place}: above the limit of {limits.VERTICES} vertices")
            tokens += [(token, place) for token in words]
    return header, sections


def _expect(name: str, tokens: Tokens, count: int) -> None:
    if len(tokens) != count:
        place = f"{tokens[min(count, len(tokens) - 1)][1]}: " if tokens else ""
        raise InputError(
            f"{place}{name} holds {len(tokens)} values, but DIMENSION asks for {count}"
        )


def _points(name: str, tokens: Tokens, n: int) -> list[Point]:
    _expect(name, tokens, 3 * n)
    values = [parse_number(token, place, signed=True) for token, place in tokens]
    points: dict[float, Point] = {}
    for i in range(0, 3 * n, 3):
        if values[i] in points or values[i] not in range(1, n + 1):
            raise InputError(f"{tokens[i][1]}: node {values[i]} is repeated, or not from 1 to {n}")
        points[values[i]] = values[i + 1], values[i + 2]
    return [points[v + 1] for v in range(n)]


def _matrix(tokens: Tokens, layout: str, n: int) -> dict[Arc, float]:
    if layout not in LAYOUTS:
        raise InputError(f"EDGE_WEIGHT_FORMAT {brief(layout)} is none of {', '.join(LAYOUTS)}")
    cells = [(u, v) for u in range(n) for v in LAYOUTS[layout](u, n)]
    _expect("EDGE_WEIGHT_SECTION", tokens, len(cells))
    legs = {(u, v): parse_number(*token) for (u, v), token in zip(cells, tokens) if u != v}
    return legs if layout == "FULL_MATRIX" else legs | {(v, u): c for (u, v), c in legs.items()}
