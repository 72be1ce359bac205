"""The errors that this package raises on purpose. Each message is written for the user."""

from collections.abc import Iterator
from contextlib import contextmanager


class TdtspError(Exception):
    """The base of all our errors."""


class InputError(TdtspError, ValueError):
    """An instance, a file or an option is wrong."""


class UnsuitableError(TdtspError):
    """The instance is sound, but the chosen method cannot take it."""


class TooLargeError(UnsuitableError):
    """A size limit of `limits.py` was reached."""


class SolverError(TdtspError):
    """CBC is missing, crashed or answered nonsense. Says nothing about the instance."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place in front of any of our errors, which keeps its kind."""
    try:
        yield
    except TdtspError as error:
        raise type(error)(f"{place}: {error}") from None


def printable(text: str) -> str:
    r"""The text with control characters spelled out, so that it cannot steer a terminal.

    >>> print(printable("Süd\x1b[2J"))
    Süd\x1b[2J
    """
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def brief(value: object) -> str:
    """A user's value, quoted and cut short enough for a message."""
    text = repr(value)
    return text if len(text) <= 50 else text[:47] + "..."
