"""Lists, matrices and sets of arcs as people hold them: read by their labels, or refused.

NumPy, pandas and networkx objects are known by their protocols, and never imported.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any

from ..errors import InputError, quoted
from .numbers import as_integer

Rows = list[list[Any]]
WEIGHTS = "times", "points", "travel_time", "duration", "time", "weight"  # of a graph's edge


def is_labelled(value: object) -> bool:
    """A mapping, a Series or a DataFrame: its keys carry meaning, so it is no plain list."""
    return isinstance(value, Mapping) or (hasattr(value, "items") and hasattr(value, "index"))


def is_list(value: object) -> bool:
    if isinstance(value, str | bytes | Set) or is_labelled(value) or _is_graph(value):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def _is_graph(value: object) -> bool:
    return hasattr(value, "is_directed") and hasattr(value, "edges")


def listed(value: Any, place: str, length: int | None = None) -> list[Any]:
    """The entries of a list, an array or an iterator."""
    if not is_list(value):
        raise InputError(f"{place} must be a list, not {quoted(value)}")
    if hasattr(value, "mask") and hasattr(value, "filled"):  # what is masked becomes None
        value = value.tolist()
    # Iterating keeps NumPy's own scalars, which print a float32 as it was written.
    entries = list(value)
    if length is not None and len(entries) != length:
        raise InputError(f"{place} has {len(entries)} entries, not {length}")
    return entries


def labelled(value: Any, place: str) -> list[tuple[Any, Any]]:
    """The keys and values of a mapping or a Series."""
    if not is_labelled(value) or hasattr(value, "columns"):
        raise InputError(f"{place} must be a mapping, not {quoted(value)}")
    return list(value.items())


class Places:
    """The vertices' labels in order, to find the number of each."""

    def __init__(self, labels: Iterable[Any]) -> None:
        self.labels = list(labels)
        self._numbers = {_spelling(label): v for v, label in enumerate(self.labels)}
        if len(self._numbers) < len(self.labels):
            twice = next(x for v, x in enumerate(self.labels) if self._numbers[_spelling(x)] != v)
            raise InputError(f"two vertices are named {quoted(twice)}")

    @property
    def names(self) -> list[str] | None:
        """None if the labels are just the numbers 0, 1, …"""
        plain = all(as_integer(label) == v for v, label in enumerate(self.labels))
        return None if plain else list(self._numbers)

    def find(self, label: object, place: str) -> int:
        if (v := self._numbers.get(_spelling(label))) is None:
            raise InputError(f"{place}: {quoted(label)} is an unknown vertex")
        return v


def _spelling(label: object) -> str:
    number = as_integer(label)
    return str(label if number is None else number)


def vertex(value: object, n: int, names: Sequence[str] | None, role: str) -> int:
    """A vertex by its number, or by its name."""
    if isinstance(value, str) and names and value in names:
        return names.index(value)
    if (v := as_integer(value)) is None or not 0 <= v < n:
        raise InputError(f"{role} is an unknown vertex, {quoted(value)}: use 0 to {n - 1}")
    return v


def by_vertex(value: Any, place: str, n: int, names: Sequence[str] | None) -> list[Any]:
    """One entry for each vertex, from a list or by label. A label that is left out gives None."""
    if not is_labelled(value):
        return listed(value, place, n)
    pairs = _rows_of(value) if hasattr(value, "columns") else labelled(value, place)
    entries: list[Any] = [None] * n
    for v, (_, entry) in zip(_numbered([key for key, _ in pairs], n, names, place), pairs):
        entries[v] = entry
    return entries


def _rows_of(frame: Any) -> list[tuple[Any, Any]]:
    return list(zip(frame.index, zip(*(column for _, column in frame.items()))))


def _numbered(keys: list[Any], n: int, names: Sequence[str] | None, place: str) -> list[int]:
    """Keys are all names or, failing that, all numbers: a name such as "17" may be given as 17."""
    if names and all(_spelling(key) in names for key in keys):
        return [names.index(_spelling(key)) for key in keys]
    return [vertex(key, n, names, f"{place}: a key") for key in keys]


def matrix(value: Any, place: str, places: Places | None = None) -> tuple[Rows, Places]:
    """A square matrix in the order of `places`, which by default are its own labels.

    It is a list of rows, an array, a DataFrame, a graph, a mapping of mappings, or a mapping by
    (from, to). What a labelled one leaves out is None.
    """
    if _is_graph(value):
        cells, own = _edges(value, place), list(value.nodes)
    elif hasattr(value, "columns") and is_labelled(value):
        own = list(value.index)
        if set(map(_spelling, own)) != set(map(_spelling, value.columns)):
            raise InputError(f"{place}: its rows and its columns must have the same labels")
        Places(own), Places(value.columns)  # no label may come twice
        cells = [(u, v, x) for v, column in value.items() for u, x in zip(own, column.to_numpy())]
    elif is_labelled(value):
        cells = _cells(labelled(value, place), place)
        own = list({_spelling(x): x for side in (0, 1) for x in (c[side] for c in cells)}.values())
    else:
        rows = listed(value, place)
        places = places or Places(range(len(rows)))
        n = len(places.labels)
        if len(rows) != n:
            raise InputError(f"{place} is not {n} by {n}")
        return [_row(row, f"{place}, row {u}", places) for u, row in enumerate(rows)], places
    if set(map(as_integer, own)) == set(range(len(own))):
        own.sort()  # numbers name themselves, in whatever order they come
    places = places or Places(own)
    n, names = len(places.labels), places.names
    number = dict(zip(map(_spelling, own), _numbered(own, n, names, place)))
    result: Rows = [[None] * n for _ in range(n)]
    for u, v, entry in cells:
        result[number[_spelling(u)]][number[_spelling(v)]] = entry
    return result, places


def _row(row: Any, place: str, places: Places) -> list[Any]:
    n = len(places.labels)
    if is_labelled(row):
        return by_vertex(row, place, n, places.names)
    entries = listed(row, place)
    if len(entries) != n:
        raise InputError(f"{place} has {len(entries)} entries, so the matrix is not {n} by {n}")
    return entries


def _cells(pairs: list[tuple[Any, Any]], place: str) -> list[tuple[Any, Any, Any]]:
    if all(isinstance(key, tuple) and len(key) == 2 for key, _ in pairs):
        return [(u, v, entry) for (u, v), entry in pairs]
    heads = [u for u, _ in pairs]
    cells = []
    for u, row in pairs:
        where = f"{place}, row {quoted(u)}"
        entries = (
            labelled(row, where) if is_labelled(row) else zip(heads, listed(row, where, len(heads)))
        )
        cells += [(u, v, entry) for v, entry in entries]
    return cells


def _edges(graph: Any, place: str) -> list[tuple[Any, Any, Any]]:
    if graph.is_multigraph():
        raise InputError(f"{place}: a multigraph may have several ways; keep one edge of each")
    cells = []
    for u, v, data in graph.edges(data=True):
        keys = [key for key in WEIGHTS if key in data]
        if len(keys) != 1:
            raise InputError(
                f"{place}: the edge {quoted(u)}->{quoted(v)} needs exactly one of the attributes "
                f"{', '.join(WEIGHTS)}"
            )
        cells += [(u, v, data[keys[0]]), (v, u, data[keys[0]])][: 1 if graph.is_directed() else 2]
    return cells


def arc_entries(
    arcs: Any, n: int, names: Sequence[str] | None, bare: Callable[[Any], Any] = lambda x: x
) -> Iterable[tuple[tuple[int, int], Any]]:
    """Each arc with what is given for it: from a mapping by (u, v), or from any `matrix`.

    A matrix's entries that are single numbers pass through `bare`.
    """
    if not isinstance(arcs, Mapping) or not all(type(key) is tuple for key in arcs):
        rows, _ = matrix(arcs, "the arcs", Places(names or range(n)))
        yield from (
            ((u, v), entry if isinstance(entry, Iterable) else bare(entry))
            for u, row in enumerate(rows)
            for v, entry in enumerate(row)
            if u != v and entry is not None
        )
        return
    for key, entry in arcs.items():
        if len(key) != 2:
            raise InputError(f"an arc must be a pair (from, to), not {quoted(key)}")
        u, v = key
        if not (type(u) is type(v) is int and 0 <= u < n and 0 <= v < n and u != v):
            where = f"arc {quoted(u)}->{quoted(v)}:"
            key = vertex(u, n, names, f"{where} its tail"), vertex(v, n, names, f"{where} its head")
            if key[0] == key[1]:
                raise InputError(f"{where} an arc must join two different vertices")
        yield key, entry


def slot_matrices(
    matrices: Any, starts: Any, names: Any
) -> tuple[list[Any], list[Rows], int | list[str]]:
    """The slots' starts and matrices, and the vertices: from a mapping by start, or from an array
    of from × to × slot with its `starts`."""
    places = None if names is None else Places(listed(names, "the names"))
    if starts is None:
        if not is_labelled(matrices):
            raise InputError(
                "give the slots as a mapping {start: matrix}, or as an array of from × to × slot "
                "with starts=[…]"
            )
        slots = labelled(matrices, "the slots")
    else:
        starts = listed(starts, "the starts")
        rows, places = matrix(matrices, "the array of from × to × slot", places)
        cells = [
            [
                [None] * len(starts)
                if x is None
                else listed(x, f"the array at {u}, {v}", len(starts))
                for v, x in enumerate(row)
            ]
            for u, row in enumerate(rows)
        ]
        slots = [(t, [[x[k] for x in row] for row in cells]) for k, t in enumerate(starts)]
    if not slots:
        raise InputError("there are no slots")
    tables = []
    for start, given in slots:
        table, places = matrix(given, f"the matrix of the slot at {quoted(start)}", places)
        tables.append(table)
    assert places is not None
    return [start for start, _ in slots], tables, places.names or len(places.labels)
