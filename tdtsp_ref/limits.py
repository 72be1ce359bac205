"""Every size limit, in one place. `docs/limits.md` says what happens at each."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

FILE_BYTES = 256 * 2**20  # also after unpacking
NESTING = 20
VERTICES = 2_000
TIME = 10**15  # below 2**53, so that other people's JSON readers keep every digit
DIGITS = 400  # of one number, and of its exponent
PIECES = 200_000  # of one arc, with its period unrolled
TABLE_ENTRIES = 50_000_000  # travel times spelled out one time step after another

BRUTE_FORCE_VERTICES = 12
HELD_KARP_VERTICES = 22
HELD_KARP_LABELS = 25_000_000
TIMED_LABELS = 2_500_000  # of one layer, in Held–Karp on real times
FREE_START_PIECES = 4_000_000
DEADLINE_VERTICES = 1_000
LIFTING_DEADLINE_VERTICES = 200  # as the checker has it, which must be able to repeat the search
TWO_WAY_VERTICES = 1_000
TWO_WAY_LABELS = 5_000_000  # of one question, in both directions together
STATIC_VERTICES = 300
MIP_COLUMNS = 1_200_000
MIP_TIME = 10**8  # beyond it, CBC's tolerances could hide a whole time step

GRAPH_NODES = 1_000_000
FIRST_LEGS = 2_000_000  # arcs times intervals, in the first graph on intervals
LIFTED_NODES = 3_500_000
GRAPH_ARCS = 25_000_000
PRICING_LABELS = 5_000_000
SEARCH_WIDTH = 1_500_000


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """Near these limits, graphs and tables are millions of objects without cycles, which Python's
    collector would scan again and again in vain."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            if not gc.get_freeze_count():  # make all that is new old, or it is scanned at once
                gc.freeze()
                gc.unfreeze()
            gc.enable()
