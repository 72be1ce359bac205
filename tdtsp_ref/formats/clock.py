"""Clock times, as minutes in a repeating day."""

import re

from ..errors import InputError, brief

DAY = 24 * 60
_CLOCK = re.compile(
    r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9](?:\.0+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE
)


def parse_clock(text: str, place: str) -> float:
    match = _CLOCK.fullmatch(text)
    if match:
        hours, half = int(match[1]), match[4]
        minutes = int(match[2]) + (float(match[3]) / 60 if match[3] and float(match[3]) else 0)
        if half and 1 <= hours <= 12:
            return (hours % 12 + (12 if half.lower() == "p" else 0)) * 60 + minutes
        if not half and hours * 60 + minutes <= DAY:
            return (hours * 60 + minutes) % DAY
    raise InputError(f"{place}: {brief(text)} is not a clock time such as 16:30 or 4:30 PM")


def format_clock(minutes: float) -> str:
    """
    >>> format_clock(1500.5)
    '01:00:30 +1d'
    """
    days, seconds = divmod(round(minutes * 60), DAY * 60)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    return text + (f":{seconds % 60:02}" if seconds % 60 else "") + (f" +{days}d" if days else "")
