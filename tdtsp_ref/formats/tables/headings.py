"""What a table's headings say: each column's role, and the unit that it names."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import InputError, quoted
from ...inputs.numbers import Time

# For each role, groups of spellings. A column of an earlier group wins over one of a later.
Roles = Mapping[str, Sequence[str]]
_ID = "(?: ?(?:id|name|node|stop|stop id|zone|place|location))?"
TRIP_ROLES: Roles = {
    "from": ["from|origin", f"(?:from|origin|source|src|orig){_ID}"],
    "to": ["to|destination", f"(?:to|destination|target|dest|dst){_ID}"],
    "departure": [
        "departure time|departure|departs|depart",
        "valid ?from|start time|time of day|timestamp|datetime",
        "hour of day|hour|hod",
    ],
    "until": ["valid ?(?:to|until)|until|end time"],
    "duration": [
        "duration|travel time",
        "(?:mean|average|avg) travel time|traveltime|mean duration",
    ],
}
STOP_ROLES: Roles = {
    "place": ["place|stop", "name|location|node|vertex|customer|(?:place|stop) (?:name|id)", "id"],
    "earliest": ["earliest|opens|open|ready time|ready|(?:time )?window start|tw start", "from"],
    "latest": [
        "latest|closes|close|due date|due time|due|deadline|(?:time )?window end|tw end",
        "to|until",
    ],
    "service": ["service time|service duration|service|dwell time|dwell", "duration|stay"],
}
PLACES = "from", "to", "place"
MINUTES_PER: dict[str, Time | None] = {
    "ms|msec|millis|millisecond|milliseconds": Fraction(1, 60_000),
    "s|sec|secs|second|seconds": Fraction(1, 60),
    "min|mins|minute|minutes": 1,
    "h|hr|hrs|hour|hours": 60,
    "hh:mm|hh:mm:ss|h:mm|h:mm:ss|utc|": None,  # says how the cells look
}


class Column(NamedTuple):
    position: int
    minutes: Time | None = None  # per unit, if the heading names one
    is_hour: bool = False  # of a day that repeats


def words(cell: str) -> str:
    """
    >>> words("travelTime_[s]")
    'travel time s'
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", cell)
    return " ".join(re.findall(r"[^\s_()\[\]\"'/.,-]+", spaced.casefold()))


def unit_of(text: str) -> tuple[bool, Time | None]:
    """Whether these words name a unit, and its minutes."""
    for names, minutes in MINUTES_PER.items():
        if text.removeprefix("in ") in names.split("|"):
            return True, minutes
    return False, None


def parse_columns(given: Any) -> dict[str, list[str]]:
    """The user's own names for the roles, from a mapping or from "from=A,to=B"."""
    if isinstance(given, str):
        pairs = [part.partition("=")[::2] for part in given.split(",")]
    elif isinstance(given, Mapping | None):
        pairs = list((given or {}).items())
    else:
        raise InputError(f"columns must be a mapping from role to heading, not {quoted(given)}")
    named: dict[str, list[str]] = {}
    for role, headings in pairs:
        known = [*TRIP_ROLES, "hour", *STOP_ROLES, "ignore"]
        listed = headings if isinstance(headings, list | tuple) else [headings]
        if (role := str(role).strip().casefold()) not in known or not all(
            isinstance(h, str) and h for h in listed
        ):
            raise InputError(f"--columns takes ROLE=HEADING, with roles among {', '.join(known)}")
        named.setdefault(role, []).extend(map(words, listed))
    return named


def find_columns(
    header: Sequence[str], roles: Roles, named: Mapping[str, list[str]], place: str | None
) -> dict[str, Column]:
    """With no `place` for messages, a doubtful heading is passed over rather than refused."""
    headings, columns = [words(cell) for cell in header], {}
    free = [i for i, heading in enumerate(headings) if heading not in named.get("ignore", ())]
    for role, wanted in named.items():
        if (filled := "departure" if role == "hour" else role) in roles:
            # The user may add a unit to a heading that lacks one.
            ends = [
                (i, wanted[-1][len(headings[i]) :].strip())
                for i in free
                if f"{wanted[-1]} ".startswith(f"{headings[i]} ")
            ]
            if fitting := [
                (rest or " ".join(headings[i].split()[1:][-1:]), i)
                for i, rest in ends
                if unit_of(rest)[0]
            ]:
                unit, i = fitting[0]
                columns[filled] = Column(
                    i, 60 if role == "hour" else unit_of(unit)[1], role == "hour"
                )
                free.remove(i)
            elif place:
                raise InputError(
                    f"{place}: no column is headed {quoted(wanted[-1])}; {found(header)}"
                )
    for role, groups in roles.items():
        for rank, spellings in enumerate(() if role in columns else groups):
            matches = [
                (i, m[1] or "")
                for i in free
                if (m := re.fullmatch(f"(?:{spellings})(?: (.*))?", headings[i]))
            ]
            # Only the plainest headings are taken to be meant whatever follows them.
            matches = [
                (i, rest)
                for i, rest in matches
                if not rest or (role not in PLACES and (not rank or unit_of(rest)[0]))
            ]
            if len(matches) > 1 and place:
                raise InputError(
                    f"{place}: two columns give the {role}; choose with --columns {role}=HEADING"
                )
            if matches:
                (i, rest), is_hour = matches[0], "hod" in spellings
                if not unit_of(rest)[0] and place:
                    raise InputError(
                        f"{place}: {quoted(header[i])} has the unknown unit {quoted(rest)}; "
                        "use ms, s, min or h"
                    )
                columns[role] = Column(i, 60 if is_hour else unit_of(rest)[1], is_hour)
                free.remove(i)
                break
    return columns


def found(header: Sequence[str]) -> str:
    cells = [quoted(cell.strip()) for cell in header if cell.strip()]
    return "found " + ", ".join(cells[:12]) + ", …" * (len(cells) > 12)
