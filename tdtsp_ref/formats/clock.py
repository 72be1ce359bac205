"""Clock times as minutes from midnight, and ISO timestamps."""

import re
from datetime import datetime, timedelta

from ..errors import InputError, quoted
from ..inputs.numbers import Time, from_decimal, ratio

DAY = 24 * 60
_CLOCK = re.compile(
    r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?\s*(?:([ap])\.?m\.?)?",
    re.IGNORECASE,
)
_STAMP = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ]|$)")


def looks_like_time(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text) or is_timestamp(text))


def is_timestamp(text: str) -> bool:
    return bool(_STAMP.match(text))


def parse_clock(text: str, place: str) -> Time:
    """Hours may run on into a second day, as in transit feeds.

    >>> parse_clock("4:30 PM", ""), parse_clock("25:30", "")
    (990, 1530)
    """
    if match := _CLOCK.fullmatch(text):
        hours, half, seconds = int(match[1]), match[4], from_decimal(match[3] or "0")
        minutes = int(match[2]) + ratio(seconds.numerator, 60 * seconds.denominator)
        if half and 1 <= hours <= 12:
            return (hours % 12 + (12 if half.lower() == "p" else 0)) * 60 + minutes
        if not half and hours < 48:
            return hours * 60 + minutes
    dated = "; write a date as 2026-03-02T08:00" * bool(
        re.match(r"[0-9]+[./-][0-9]+[./-][0-9]", text)
    )
    raise InputError(f"{place}: {quoted(text)} is not a clock time such as 16:30 or 4:30 PM{dated}")


def parse_timestamp(text: str, place: str) -> datetime:
    try:
        return datetime.fromisoformat(re.sub(r" ?UTC$", "Z", re.sub(r" (?=[0-9]:)", " 0", text)))
    except ValueError:
        raise InputError(
            f"{place}: {quoted(text)} is not a timestamp such as 2026-03-02T08:00"
        ) from None


def minutes_since(midnight: datetime, stamp: datetime, place: str) -> Time:
    if stamp.tzinfo is None:  # on the table's own clock
        stamp = stamp.replace(tzinfo=midnight.tzinfo)
    elif midnight.tzinfo is None:
        raise InputError(f"{place}: this timestamp has a time zone, but the table's first has none")
    if stamp < midnight:
        raise InputError(f"{place}: {stamp.isoformat()} is before the table's first day")
    return ratio((stamp - midnight) // timedelta(microseconds=1), 60 * 10**6)


def format_clock(minutes: Time | float) -> str:
    """
    >>> format_clock(1500.5)
    '01:00:30 +1d'
    """
    days, seconds = divmod(round(minutes * 60), DAY * 60)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    return text + (f":{seconds % 60:02}" if seconds % 60 else "") + (f" +{days}d" if days else "")
