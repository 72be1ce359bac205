"""A table of places with their windows and service times, to go with any table of trips."""

from collections.abc import Mapping
from dataclasses import replace

from ... import limits
from ...errors import InputError, quoted
from ...inputs.numbers import Time
from ...inputs.vertices import vertex_count
from ..clock import DAY, looks_like_time
from ..contents import Contents
from ..options import find_vertex, parse_time
from .cells import decimal_mark, parse_duration
from .headings import STOP_ROLES, find_columns, found
from .sheet import find_sheet


def with_stops(contents: Contents, text: str, named: Mapping[str, list[str]]) -> Contents:
    def is_header(row: list[str]) -> bool:
        roles = set(find_columns(row, STOP_ROLES, named, None))
        return "place" in roles and len(roles) > 1

    if (sheet := find_sheet(text, is_header)) is None:
        other = find_sheet(text, lambda row: sum(map(bool, row)) > 1)
        raise InputError(
            "no row has the headings place, and earliest, latest or service; "
            + (f"{found(other.header)}; " if other else "")
            + "name them with --columns "
            "place=HEADING,earliest=HEADING,latest=HEADING,service=HEADING"
        )
    columns = find_columns(sheet.header, STOP_ROLES, named, f"line {sheet.line}")
    if (contents.windows and {"earliest", "latest"} & set(columns)) or (
        "service" in columns and any(contents.service or ())
    ):
        raise InputError(
            "the instance has windows or service times of its own; keep one of the two"
        )
    used, notes = {column.position for column in columns.values()}, list(contents.notes)
    if ignored := [quoted(cell) for i, cell in enumerate(sheet.header) if cell and i not in used]:
        notes.append(f"ignored columns of the stops: {', '.join(ignored)}")
    if "service" in columns and not columns["service"].minutes and contents.duration_unit != 1:
        notes.append(
            "service times count in the unit of the durations, unless their heading names one"
        )

    rows = [
        (line, {role: cells[c.position].strip() for role, c in columns.items()})
        for line, cells in sheet.rows
    ]
    if not rows:
        raise InputError(f"line {sheet.line}: there are headings, but no stops below them")
    mark = decimal_mark(
        (cell for _, row in rows for role, cell in row.items() if role != "place"), sheet.delimiter
    )
    units: dict[str, Time | None] = {}
    for role, column in columns.items():
        if column.minutes and not contents.minutes:
            raise InputError(
                f"line {sheet.line}: {role} names a unit, but the trips' times have none"
            )
        units[role] = column.minutes and contents.in_own_unit(column.minutes)

    n = vertex_count(contents.vertices)
    lines: dict[int, int] = {}
    windows: list[tuple[Time, Time] | None] = [None] * n
    service: list[Time] = [0] * n
    for line, row in rows:
        v = find_vertex(row["place"], contents.vertices, f"line {line}: the place")
        if lines.setdefault(v, line) != line:
            raise InputError(
                f"line {line}: {quoted(row['place'])} is in line {lines[v]} too; a place has one "
                "window"
            )
        opens, closes = (
            parse_time(row[role], f"line {line}, {role}", contents, units[role], mark)
            if row.get(role)
            else None
            for role in ("earliest", "latest")
        )
        if opens is not None and closes is not None and closes < opens:
            if not looks_like_time(row["latest"]) or opens - closes < contents.in_own_unit(
                DAY // 2
            ):
                raise InputError(
                    f"line {line}: the window closes before it opens; write a time on the next day "
                    "as 25:30"
                )
            closes += contents.in_own_unit(DAY)  # it runs over midnight
        if opens is not None or closes is not None:
            windows[v] = opens or 0, limits.TIME if closes is None else closes
        if cell := row.get("service"):
            place, unit = f"line {line}, service", units["service"] or contents.duration_unit
            if (time := parse_duration(cell, place, mark, unit)) is None:
                raise InputError(f"{place}: {quoted(cell)} is no time; for none, leave it empty")
            service[v] = contents.in_own_unit(time, place) if ":" in cell else time
    return replace(
        contents,
        windows=windows if any(windows) else contents.windows,
        service=service if any(service) else contents.service,
        notes=notes,
    )
