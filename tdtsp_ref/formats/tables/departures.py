"""A table's departures: clock times or hours of a repeating day, timestamps, or plain numbers."""

from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction

from ...errors import InputError, quoted
from ...inputs.numbers import Time
from ..clock import DAY, is_timestamp, minutes_since, parse_clock, parse_timestamp
from ..text import parse_number
from .cells import scaled
from .headings import Column


class Departures:
    """Of one table. `cells` has each different cell with the first line that it stands in."""

    def __init__(self, cells: Mapping[str, int], column: Column | None, mark: str | None) -> None:
        self._mark, self.unit = mark, column.minutes if column else None
        texts = {cell.strip(): line for cell, line in cells.items()}
        self.is_timed = any(texts)
        self.midnight: datetime | None = None
        if any(map(is_timestamp, texts)):
            stamps = {
                parse_timestamp(text, f"line {line}, departure"): line
                for text, line in texts.items()
            }
            if odd := [
                line
                for s, line in stamps.items()
                if (s.tzinfo is None) != (next(iter(stamps)).tzinfo is None)
            ]:
                raise InputError(f"line {odd[0]}: some timestamps have a time zone, and some none")
            self.midnight = min(stamps).replace(hour=0, minute=0, second=0, microsecond=0)
        self._by_clock = not self.midnight and any(":" in text for text in texts)
        self.repeats = (
            self.is_timed
            and not self.midnight
            and (self._by_clock or bool(column and column.is_hour))
        )
        self.are_plain = self.is_timed and not (self.repeats or self.midnight)
        self.start_unit = (
            self.unit or 1 if self.is_timed and not (self._by_clock or self.midnight) else 1
        )

    def time(self, text: str, place: str, unit: Time | None = None) -> Time:
        if not self.is_timed:
            return 0
        if self.midnight:
            return minutes_since(self.midnight, parse_timestamp(text, place), place)
        if self._by_clock:
            return parse_clock(text, place) % DAY
        time = scaled(parse_number(text, place, mark=self._mark), unit or self.unit)
        if self.repeats and time >= 2 * DAY:
            raise InputError(f"{place}: {quoted(text)} is no hour of the day")
        return time % DAY if self.repeats else time

    def slots(self, rows: Mapping[tuple[Time, Time | None], int | None]) -> dict[Time, int | None]:
        """From rows with an end to durations by departure. Where rows overlap, the one that starts
        last holds. Where none does, the arc is closed."""
        starts = sorted({start for start, _ in rows})
        spans = []
        for (start, end), duration in rows.items():
            # An end such as 08:59, with a row from 09:00, is meant to be inclusive.
            if end is not None and end not in starts and not self.are_plain:
                close = (end + 1, end + Fraction(1, 60))
                end = next((t for t in close if t in starts or t % DAY in starts), end)
            if end is None:
                later = [time for time in starts if time > start]
                end = later[0] if later else starts[0] + DAY if self.repeats else None
            elif self.repeats and end <= start:
                end += DAY
            spans.append((start, end, duration))
            if self.repeats and end is not None and end > DAY:
                spans.append((start - DAY, end - DAY, duration))
        spans.sort(key=lambda span: (span[0], span[1] is not None, -(span[1] or 0)))
        changes = {t for span in spans for t in span[:2] if t is not None and t >= 0}
        slots, holding = {}, []
        for time in (
            sorted(t for t in changes | {0} if t < DAY) if self.repeats else sorted(changes)
        ):
            while spans and spans[0][0] <= time:
                holding.append(spans.pop(0))
            while holding and holding[-1][1] is not None and holding[-1][1] <= time:
                holding.pop()
            slots[time] = holding[-1][2] if holding else None
        return slots
