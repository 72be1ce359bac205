"""From a file or a name to an instance: choose the reader by content, then apply the options."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..errors import InputError, brief, located
from ..experiments.named import paper_instance, parse_name
from ..instance import Instance, vertex_count
from . import arc_csv, csv_table, mamut, speed_profile, tdtsp_json, tsplib, tsptw
from .clock import DAY, format_clock, parse_clock
from .text import FilePath, check_number, decode, parse_json, parse_number, read_bytes
from .timetable import Timetable


@dataclass(frozen=True)
class Loaded:
    """An instance, with what its reader has to say and the way back to the file's own times."""

    instance: Instance
    notes: tuple[str, ...] = ()
    scale: Fraction = Fraction(1)
    rounding: str | None = None  # None if no time needed rounding
    has_windows: bool = False
    _timetable: Timetable | None = None

    def unrounded_duration(self, tour: Sequence[int]) -> float | None:
        """The tour's duration in the file's own times, or None if it is not feasible in those."""
        return (self._timetable or self.instance).duration(tour)

    def time_of(self, step: int) -> str:
        """A time step in the file's own terms: a clock time, or a number."""
        table = self._timetable
        time = float(step / self.scale) + (table.start if table else 0)
        by_clock = table and table.in_minutes and 0 < table.start < DAY
        return format_clock(time) if by_clock else f"{time:.15g}"


def read(
    path: FilePath,
    *,
    scale: float | str | Fraction = 1,
    rounding: str = "up",
    start: float | str | None = None,
    allow_waiting: bool = False,
    ignore_windows: bool = False,
    source: int | str | None = None,
    horizon: int | None = None,
    encoding: str | None = None,
) -> Loaded:
    """Read a file in any known format, "-" for standard input, or a name such as `paper-n20-s7`.

    `scale` is the number of time steps per unit of the file, and `horizon` counts those steps.
    """
    steps_per_unit = _parse_scale(scale)
    if rounding not in ("up", "down"):
        raise InputError(f"rounding must be up or down, not {brief(rounding)}")
    with located("standard input" if path == "-" else path):
        content, notes = _content(path, encoding)
        if isinstance(content, Instance):
            if steps_per_unit == 1 and not allow_waiting and start is None and source is None:
                return Loaded(_with_horizon(content, horizon), tuple(notes))
            content = Timetable.of(content if horizon is None else content.with_horizon(None))
        timetable = _as_asked(content, start, source, ignore_windows)
        if horizon is not None:
            timetable = replace(timetable, horizon=None)
        folded = timetable.folded(allow_waiting)
        instance = _with_horizon(folded.rounded(steps_per_unit, rounding == "up"), horizon)
    notes += timetable.notes
    exact = timetable.whole and steps_per_unit.denominator == 1 and timetable.start % 1 == 0
    if not exact:
        notes.append(f"times are rounded {rounding} to steps of {1 / steps_per_unit}; see --scale")
    rounded = None if exact else rounding
    return Loaded(instance, tuple(notes), steps_per_unit, rounded, bool(timetable.windows), folded)


def _as_asked(
    timetable: Timetable, start: float | str | None, source: int | str | None, ignore_windows: bool
) -> Timetable:
    """With the user's start, source and windows, and notes on what was left to the file."""
    notes = list(timetable.notes)
    if timetable.windows and ignore_windows:
        notes.append("time windows are ignored")
    elif timetable.windows:
        notes.append("time windows are enforced; --ignore-windows drops them")
    if start is None and timetable.start:
        notes.append(f"the tour starts at the file's first time, {timetable.start}; see --start")
    first = timetable.source if source is None else _find_vertex(source, timetable)
    if timetable.service and timetable.service[first]:
        notes.append("the service time at the source is ignored")
    return replace(
        timetable,
        windows=None if ignore_windows else timetable.windows,
        start=timetable.start if start is None else _parse_start(start, timetable),
        source=first,
        notes=notes,
    )


def _with_horizon(instance: Instance, horizon: int | None) -> Instance:
    return instance if horizon is None else instance.with_horizon(horizon)


def _content(path: FilePath, encoding: str | None) -> tuple[Instance | Timetable, list[str]]:
    if isinstance(path, str) and (named := parse_name(path)):
        return paper_instance(*named), []
    if isinstance(path, str) and path.startswith("paper-") and not os.path.exists(path):
        raise InputError("no such file, and not a name such as paper-n20-s7")
    text, notes = decode(read_bytes(path), encoding)
    if not (first := text.lstrip()[:1]):
        raise InputError("it is empty")
    if first == "{":
        return _from_json(text, os.path.dirname(path)), notes
    if header := csv_table.find_header(text):
        return arc_csv.read(csv_table.read_sheet(text, *header)), notes
    for reader in tsplib, tsptw:
        if reader.looks_like(text):
            return reader.read(text), notes
    raise InputError(
        "line 1: not a known format: a JSON object, TSPLIB, TSPTW text, or CSV with the header "
        "from,to,departure,duration"
    )


def _from_json(text: str, folder: str) -> Instance | Timetable:
    data = parse_json(text)
    if data.get("format") == "mamut-td-atf":
        raise InputError("this holds arrival functions only; give the .vrp.json file beside it")
    if "td" in data:
        return mamut.read(data, folder)
    if "speed_zones" in data or "digraph" in data:
        return speed_profile.read(data)
    return tdtsp_json.from_json(data)


def _parse_scale(scale: float | str | Fraction) -> Fraction:
    numerator, _, denominator = str(scale).partition("/")
    try:
        value = Fraction(str(float(numerator))) / Fraction(str(float(denominator or 1)))
        if 1e-9 <= value <= 1e9:
            return value
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"the scale must be a positive number such as 10 or 1/60, not {brief(scale)}")


def _parse_start(start: float | str, timetable: Timetable) -> float:
    if not isinstance(start, str):
        return check_number(start, "the start")
    if ":" not in start:
        return parse_number(start, "the start")
    if not timetable.in_minutes:
        raise InputError(
            f"the start {brief(start)} is a clock time, but the file's times are plain numbers; "
            "give the start as one too"
        )
    return parse_clock(start, "the start")


def _find_vertex(wanted: int | str, timetable: Timetable) -> int:
    """A vertex by its name, in any letter case, or else by its number."""
    names = [] if isinstance(timetable.vertices, int) else list(timetable.vertices)
    if isinstance(wanted, str):
        for spellings, key in (names, wanted), ([*map(str.casefold, names)], wanted.casefold()):
            if spellings.count(key) == 1:
                return spellings.index(key)
    if str(wanted) in map(str, range(vertex_count(timetable.vertices))):
        return int(wanted)
    raise InputError(f"the source {brief(wanted)} is an unknown vertex")
