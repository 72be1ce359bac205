"""The cells of a CSV file as spreadsheets save it: its delimiter, its header row and its units."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError, brief

TITLE_ROWS = 50
ROLES = {
    "from": "from|origin",
    "to": "to|destination",
    "departure": "departure time|departure|departs|depart",
    "duration": "duration|travel time",
}
MINUTES_PER = {
    "s|sec|secs|second|seconds": 1 / 60,
    "min|mins|minute|minutes": 1,
    "h|hr|hrs|hour|hours": 60,
    "hh:mm|hh:mm:ss|h:mm|h:mm:ss": None,  # says how the cells look
}


class Column(NamedTuple):
    position: int
    minutes: float | None  # per unit, if the heading names one


class Sheet(NamedTuple):
    columns: dict[str, Column]  # by role
    rows: list[tuple[int, list[str]]]  # each with its line number
    delimiter: str
    notes: list[str]


def find_header(text: str) -> tuple[int, str] | None:
    """The line number and delimiter of the row that names `from` and `to`."""
    for number, line in enumerate(text.split("\n", TITLE_ROWS)[:TITLE_ROWS], 1):
        for delimiter in ",;\t|":
            roles = {_heading(cell)[0] for cell in line[:10_000].split(delimiter)}
            if {"from", "to"} <= roles:
                return number, delimiter
    return None


def _heading(cell: str) -> tuple[str | None, str]:
    """A heading's role, and the words after it."""
    words = " ".join(re.findall(r"[^\s_()\[\]\"'/.,-]+", cell.casefold()))
    for role, names in ROLES.items():
        if match := re.fullmatch(f"(?:{names})(?: (?:in )?(.*))?", words):
            return (None if match[1] and role in ("from", "to") else role), match[1] or ""
    return None, ""


def read_sheet(text: str, first_line: int, delimiter: str) -> Sheet:
    rows = _rows(text.split("\n", first_line - 1)[-1], first_line, delimiter)
    _, header = next(rows)
    columns: dict[str, Column] = {}
    ignored = []
    for position, cell in enumerate(header):
        role, unit = _heading(cell)
        if role in columns:
            raise InputError(f"line {first_line}: two columns give the {role}")
        if role:
            columns[role] = Column(
                position, _minutes_per(unit, f"line {first_line}: {brief(cell)}")
            )
        elif cell:
            ignored.append(brief(cell))
    if missing := [role for role in ("from", "to", "duration") if role not in columns]:
        raise InputError(f"line {first_line}: no column is headed {missing[0]}")

    width = max(position for position, cell in enumerate(header) if cell) + 1
    body = []
    for number, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"line {number}: more cells than the {width} headings; put quotes round a name or "
                f"number that holds {brief(delimiter)}"
            )
        if cells != header:
            body.append((number, cells + [""] * (width - len(cells))))
    notes = [f"ignored columns: {', '.join(ignored)}"] if ignored else []
    return Sheet(columns, body, delimiter, notes)


def _rows(text: str, first_line: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = first_line
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield number, cells
            number = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {number}: {error}; is a quote left open?") from None


def _minutes_per(unit: str, place: str) -> float | None:
    for names, minutes in MINUTES_PER.items():
        if unit in names.split("|"):
            return minutes
    if unit:
        raise InputError(f"{place} has the unknown unit {brief(unit)}; use s, min or h")
    return None
