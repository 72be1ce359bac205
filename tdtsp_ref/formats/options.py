"""The user's start, source, horizon and windows, applied to a file's contents."""

import re
from typing import Any, NamedTuple

from ..errors import InputError, quoted
from ..inputs.numbers import Time, exact, shown
from ..inputs.vertices import vertex_count
from ..real_time.timetable import Timetable
from .clock import DAY, format_clock, is_timestamp, minutes_since, parse_clock, parse_timestamp
from .contents import Contents
from .tables.cells import folded
from .text import parse_number


class Asked(NamedTuple):
    start: Any = None
    source: int | str | None = None
    ignore_windows: bool = False
    allow_waiting: bool = False
    free_start: bool = False
    horizon: Any = None
    exact: bool = True  # if not, the horizon counts steps, and is set after rounding


def timetable_as_asked(contents: Contents, asked: Asked, notes: list[str]) -> Timetable:
    """Adds to `notes` what was ignored, and what was left to the file."""
    notes += contents.notes
    source = (
        contents.source
        if asked.source is None
        else find_vertex(asked.source, contents.vertices, "the source")
    )
    windows = None if asked.ignore_windows else contents.windows
    if contents.windows and asked.ignore_windows:
        notes.append("time windows are ignored")
    elif contents.windows and not contents.is_own:
        notes.append("time windows are enforced; --ignore-windows drops them")
    service = list(contents.service or ())
    if service and service[source]:
        service[source] = 0
        notes.append("the service time at the source is ignored")

    start = contents.start if asked.start is None else _parse_start(asked.start, contents)
    if windows and (home := windows[source]) and start < home[0]:
        start = home[0]
        notes.append(f"the tour starts when the source opens, at {_told(start, contents)}")
    elif asked.start is None and contents.start_note and not asked.free_start:
        notes.append(contents.start_note)
    elif asked.start is None and start and not contents.is_own:
        notes.append(
            f"the tour starts at the file's first time, {_told(start, contents)}; see --start"
        )
    if any(window and window[1] < start for window in windows or ()):
        notes.append(
            "a window closes before the start; write a clock time on the next day as 25:30"
        )
    is_free = asked.free_start or (contents.is_free and asked.start is None)

    horizon = contents.horizon
    if asked.horizon is not None:
        horizon = start + exact(asked.horizon, "the horizon") if asked.exact else None
    timetable = Timetable(
        contents.vertices,
        contents.arcs,
        source=source,
        start=(start, contents.latest_start) if is_free else start,
        horizon=horizon,
        windows=windows,
        service=service or None,
        name=contents.name,
        coordinates=contents.coordinates,
    )
    return timetable.with_waiting() if asked.allow_waiting else timetable


def _told(time: Time, contents: Contents) -> str:
    if contents.minutes and time * contents.minutes < DAY:
        return format_clock(time * contents.minutes)
    return shown(time)


def _parse_start(start: Any, contents: Contents) -> Time:
    if hasattr(start, "isoformat"):  # a datetime, or a time of day
        start = start.isoformat()
    if not isinstance(start, str) or re.fullmatch(r"[0-9]+/[0-9]+", start):
        return exact(start, "the start") * contents.start_unit
    time = parse_time(start.strip(), "the start", contents)
    return time % contents.in_own_unit(DAY) if ":" in start and not contents.midnight else time


def parse_time(
    text: str, place: str, contents: Contents, unit: Time | None = None, mark: str | None = "."
) -> Time:
    """A timestamp, a clock time, or a number in the unit of the file's departures."""
    if is_timestamp(text):
        if contents.midnight is None:
            raise InputError(f"{place}: {quoted(text)} has a date, but the file's times have none")
        return minutes_since(contents.midnight, parse_timestamp(text, place), place)
    if ":" in text:
        return contents.in_own_unit(parse_clock(text, place), f"{place} {quoted(text)}")
    return parse_number(text, place, mark=mark) * (unit or contents.start_unit)


def find_vertex(wanted: int | str, vertices: Any, role: str) -> int:
    """A vertex by its name, in any letter case, or else by its number."""
    names = [] if isinstance(vertices, int) else list(vertices)
    if isinstance(wanted, str):
        for spellings, key in (names, wanted), ([*map(folded, names)], folded(wanted)):
            if spellings.count(key) == 1:
                return spellings.index(key)
    if str(wanted) in map(str, range(vertex_count(vertices))):
        return int(wanted)
    raise InputError(f"{role} {quoted(wanted)} is an unknown vertex")
