"""The one way from any table to trips: rows of (line, from, to, departure, until, duration).

The cells stay text here. A table has a row per trip, a column per time of day, or is a matrix.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from operator import itemgetter
from typing import Any, NamedTuple

from ...errors import InputError, quoted
from ..clock import looks_like_time
from .headings import TRIP_ROLES, Column, find_columns, found, unit_of, words
from .sheet import Row, Sheet, find_sheet

Trip = tuple[int, str, str, str, str, str]
HOW_TO_NAME = (
    "name the columns with --columns from=HEADING,to=HEADING,departure=HEADING,duration=HEADING"
)
# Columns that would change the problem. The first kind is harmless if it has just one value.
PICKS_ROWS = re.compile(
    r"date|day|day of week|day type|weekday|dow|month|week|minute"
    r"|slot|time slot|period|interval|scenario"
)
CONSTRAINS = re.compile(
    r"(.* )?(service|dwell|wait|waiting|window|earliest|latest|deadline|oneway|one way|two way"
    r"|bidirectional|both ways|closed|blocked|expires|delay)( .*)?|end"
)


class Trips(NamedTuple):
    rows: Iterable[Trip]
    duration: Column
    departure: Column | None = None
    until: Column | None = None
    delimiter: str = ","
    notes: tuple[str, ...] = ()
    is_matrix: bool = False


def from_headed_table(text: str, named: Mapping[str, list[str]]) -> Trips | None:
    """None if no row has headings for both from and to."""
    sheet = find_sheet(
        text, lambda row: {"from", "to"} <= set(find_columns(row, TRIP_ROLES, named, None))
    )
    if sheet is None:
        return None
    header, place = sheet.header, f"line {sheet.line}"
    columns = find_columns(header, TRIP_ROLES, named, place)
    used = {column.position for column in columns.values()}
    others = {
        i: words(cell)
        for i, cell in enumerate(header)
        if cell and i not in used and words(cell) not in named.get("ignore", ())
    }

    # "time" alone is whichever of the two is still missing, and "weight" is a graph's duration.
    for i, heading in list(others.items()):
        name, _, rest = heading.partition(" ")
        role = "departure" if "duration" in columns else "duration"
        if (
            role not in columns
            and unit_of(rest)[0]
            and (name == "time" or (name, role) == ("weight", "duration"))
        ):
            columns[role] = Column(i, unit_of(rest)[1])
            del others[i]
        elif role == "duration" and unit_of(heading)[1]:
            columns[role] = Column(i, unit_of(heading)[1])
            del others[i]
    times = {i: header[i] for i in others if looks_like_time(header[i]) or header[i].isdecimal()}
    if "duration" not in columns and (not times or "departure" in columns):
        raise InputError(f"{place}: no column is headed duration; {found(header)}; {HOW_TO_NAME}")
    if "until" in columns and "departure" not in columns:
        raise InputError(
            f"{place}: {quoted(header[columns['until'].position])} needs a column for the departure"
        )
    if "duration" in columns:
        times = {}
    ignored = {i: heading for i, heading in others.items() if i not in times}
    notes = [f"ignored columns: {', '.join(quoted(header[i]) for i in ignored)}"] if ignored else []
    rows = _watched(sheet, ignored) if ignored else sheet.rows
    if times:
        return _by_time_of_day(sheet, rows, columns, times, notes)

    duration = columns["duration"]
    if not duration.minutes and words(header[duration.position]) == "mean travel time":
        if "geometric mean travel time" in others.values():
            duration = Column(duration.position, Fraction(1, 60))
            notes.append("these are Uber Movement's headings, so durations are read as seconds")
        else:
            notes.append("durations are read as minutes; for seconds, add (s) to their heading")
    blank = Column(len(header))
    pick = itemgetter(*(columns.get(role, blank).position for role in TRIP_ROLES))
    trips: Iterable[Any] = ((line, *pick([*cells, ""])) for line, cells in rows)
    return Trips(
        trips,
        duration,
        columns.get("departure"),
        columns.get("until"),
        sheet.delimiter,
        tuple(notes),
    )


def _by_time_of_day(
    sheet: Sheet,
    rows: Iterable[Row],
    columns: Mapping[str, Column],
    times: dict[int, str],
    notes: list[str],
) -> Trips:
    tail, head = columns["from"].position, columns["to"].position
    are_hours = all(time.isdecimal() and int(time) <= 24 for time in times.values())
    if are_hours:
        notes.append("the columns are read as hours of the day")
    trips = (
        (line, cells[tail], cells[head], time, "", cells[i])
        for line, cells in rows
        for i, time in times.items()
    )
    departure = Column(0, 60 if are_hours else None, are_hours)
    return Trips(trips, Column(0), departure, None, sheet.delimiter, tuple(notes))


def _watched(sheet: Sheet, ignored: Mapping[int, str]) -> Iterator[Row]:
    """The rows, refused as soon as a column that is not read turns out to matter."""
    first: dict[int, str] = {}
    constraining = {i for i, heading in ignored.items() if CONSTRAINS.fullmatch(heading)}
    picking = {i for i, heading in ignored.items() if PICKS_ROWS.fullmatch(heading)}
    for line, cells in sheet.rows:
        for i in (constraining | picking) if first else ignored:
            cell = cells[i].strip()
            if not first and "arriv" not in ignored[i] and looks_like_time(cell):
                picking.add(i)
            is_set = cell.casefold() not in ("", "0", "no", "false")
            if is_set if i in constraining else first.get(i, cell) != cell:
                raise InputError(
                    f"line {line}: the column {quoted(sheet.header[i])} is not read, but seems to "
                    "change the problem; windows and service go in a --stops table, and "
                    "--columns ignore=HEADING passes a column over"
                )
        first = first or {i: cells[i].strip() for i in ignored}
        yield line, cells


def unknown_table(text: str) -> InputError:
    """What to say of text that no reader took."""
    sheet = find_sheet(text, lambda row: sum(bool(cell.strip()) for cell in row) >= 3)
    if sheet:
        return InputError(
            f"line {sheet.line}: not a known format: this is no square matrix, and no columns are "
            f"headed from and to; {found(sheet.header)}; {HOW_TO_NAME}"
        )
    return InputError(
        "line 1: not a known format: a JSON object, TSPLIB, TSPTW text, a square matrix, or CSV "
        "with the header from,to,departure,duration"
    )
