"""A tour as the user gives it: vertex numbers, the stops' names, or a TSPLIB tour file."""

import csv
import os
import re

from ..errors import InputError, located
from ..inputs.vertices import Tour, Vertices
from .benchmarks import tsplib
from .options import find_vertex
from .text import read_text


def read_tour(given: str, model: Vertices) -> Tour:
    if not re.fullmatch(r"[\s\[\](),0-9+-]*", given) and os.path.isfile(given):
        with located(given):
            text = read_text(given)[0]
            if "TOUR_SECTION" not in text.upper():
                return _listed(",".join(text.split("\n")), model)
            stops = tsplib.read_tour(text, model.n)
        # Such a file gives a cycle, from any vertex.
        first = stops.index(model.source) if model.source in stops else 0
        return (*stops[first:], *stops[: first + 1])
    return _listed(given, model)


def _listed(text: str, model: Vertices) -> Tour:
    words = text.strip().strip("[]()").replace(",", " ").split()
    if all(re.fullmatch(r"[+-]?[0-9]{1,18}", word) for word in words):
        numbers = tuple(map(int, words))
        # Places may be named by other numbers.
        is_tour = numbers[:1] == (model.source,) and set(numbers) == set(range(model.n))
        if is_tour or not set(words) <= set(model.names or ()):
            return numbers
    if "," in text:
        try:
            words = [
                word.strip()
                for word in next(csv.reader([text], skipinitialspace=True))
                if word.strip()
            ]
        except csv.Error as error:
            raise InputError(f"--tour: {error}") from None
    return tuple(
        find_vertex(word, model.names or model.n, "--tour names no file, and", []) for word in words
    )
