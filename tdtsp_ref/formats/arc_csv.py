"""A CSV of `from,to,departure,duration` with named places.

A row holds until that arc's next departure. Clock times are minutes in a repeating day; plain
numbers do not repeat. The first place named is the source.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable

from ..errors import InputError, brief
from ..instance import Arc, vertex_count
from .clock import DAY, parse_clock
from .csv_table import Sheet
from .legs import Leg, stepwise
from .text import parse_number
from .timetable import Timetable, all_whole

Slots = dict[float, tuple[float | None, int]]  # by departure: the duration, and its line


def read(sheet: Sheet) -> Timetable:
    if not sheet.rows:
        raise InputError("there are no rows below the header")
    cells, notes = _Cells(sheet), list(sheet.notes)
    names, number_of = _places(sheet, notes)
    slots: dict[Arc, Slots] = defaultdict(dict)
    for line, row in sheet.rows:
        u, v = (number_of(row[sheet.columns[role].position]) for role in ("from", "to"))
        if u == v:
            notes.append("rows from a place to itself are ignored")
            continue
        departure, duration = cells.departure(row, line), cells.duration(row, line)
        earlier, earlier_line = slots[u, v].setdefault(departure, (duration, line))
        if earlier != duration:
            raise InputError(
                f"line {line}: {brief(names[u])} to {brief(names[v])} has another duration for the "
                f"same departure in line {earlier_line}; keep one of the two"
            )

    start = 0 if cells.by_clock else min((min(arc) for arc in slots.values()), default=0)
    legs: dict[Arc, Leg] = {}
    for arc, rows in slots.items():
        starts = sorted(rows)
        durations = [rows[time][0] for time in starts]
        if starts[0] and not cells.by_clock:
            if starts[0] > start:
                notes.append("an arc is closed before its first departure")
            starts, durations = [0, *starts], [None, *durations]
        legs[arc] = stepwise(starts, durations, DAY if cells.by_clock else None)
    for side, way in enumerate(("from", "to")):
        if stranded := set(range(len(names))) - {arc[side] for arc in legs}:
            notes.append(f"no row leads {way} {brief(names[min(stranded)])}; is a name misspelt?")
    if cells.converted:
        notes.append("times are converted to minutes; --scale 60 counts in seconds")
    return Timetable(
        names,
        legs,
        all_whole(x for rows in slots.values() for t, (d, _) in rows.items() for x in (t, d)),
        start=start,
        in_minutes=cells.in_minutes,
        notes=list(dict.fromkeys(notes)),
    )


def _places(sheet: Sheet, notes: list[str]) -> tuple[list[str], Callable[[str], int]]:
    """The places in order of appearance. Spellings that differ in case or spacing are one place,
    unless some row leads from one to the other."""
    trips = []
    for line, row in sheet.rows:
        trips.append([row[sheet.columns[role].position] for role in ("from", "to")])
        if not all(trips[-1]):
            side = "to" if trips[-1][0] else "from"
            raise InputError(f"line {line}: a place is missing under {side}; is this row a trip?")
    spellings = dict.fromkeys(name for trip in trips for name in trip)
    key = {s: _folded(s) for s in spellings}
    apart = {key[a] for a, b in trips if a != b and key[a] == key[b]}
    first: dict[str, str] = {}
    name_of = {s: s if key[s] in apart else first.setdefault(key[s], s) for s in spellings}
    notes += [f"{brief(s)} is read as {brief(name)}" for s, name in name_of.items() if s != name][
        :5
    ]
    number = {name: v for v, name in enumerate(dict.fromkeys(name_of.values()))}
    vertex_count(len(number))
    return list(number), lambda spelling: number[name_of[spelling]]


def _folded(name: str) -> str:
    """A name without what the eye does not tell apart: case, spacing and invisible characters."""
    spaced = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    return "".join(filter(str.isprintable, spaced))


class _Cells:
    """Reads departures and durations, by the conventions that the whole sheet shows."""

    def __init__(self, sheet: Sheet) -> None:
        self._departure, self._duration = sheet.columns.get("departure"), sheet.columns["duration"]
        departures = [row[self._departure.position] for _, row in sheet.rows if self._departure]
        durations = [row[self._duration.position] for _, row in sheet.rows]
        self._timed = any(departures)
        self.by_clock = any(":" in cell for cell in departures)

        units = [self._duration.minutes or (1 if any(":" in cell for cell in durations) else None)]
        if self._departure and self._timed and not self.by_clock:
            units.append(self._departure.minutes)
        self.converted = any(unit not in (None, 1) for unit in units)
        if self.converted and None in units:
            raise InputError(
                "header: name the unit of both departure and duration, as in 'departure (s)'"
            )
        self.in_minutes = self.by_clock or not self._timed or any(units)

        marks = {
            match[1]
            for cell in departures + durations
            if (match := re.fullmatch(r"[0-9]*([.,])(?:[0-9]{1,2}|[0-9]{4,})", cell))
        }
        usual = None if sheet.delimiter == ";" else "."
        self._mark = marks.pop() if len(marks) == 1 else None if marks else usual

    def departure(self, row: list[str], line: int) -> float:
        if not (self._departure and self._timed):
            return 0
        cell, place = row[self._departure.position], f"line {line}, departure"
        if self.by_clock:
            return parse_clock(cell, place)
        return parse_number(cell, place, mark=self._mark) * (self._departure.minutes or 1)

    def duration(self, row: list[str], line: int) -> float | None:
        cell, place = row[self._duration.position], f"line {line}, duration"
        if cell.casefold() == "closed":
            return None
        if not cell:
            raise InputError(f"{place}: the cell is empty; give a number, or the word closed")
        if match := re.fullmatch(r"([0-9]{1,6}):([0-5][0-9]):([0-5][0-9])", cell):
            return int(match[1]) * 60 + int(match[2]) + int(match[3]) / 60
        if re.fullmatch(r"[0-9]+:[0-9]+", cell):
            raise InputError(
                f"{place}: {brief(cell)} may be h:mm or mm:ss; write minutes or h:mm:ss"
            )
        return parse_number(cell, place, mark=self._mark) * (self._duration.minutes or 1)
