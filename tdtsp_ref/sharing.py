"""How the two-way search shares a run with the methods that do better where it does badly.

They pass tours and bounds through the `Progress`. Shares go by counted work and never by the
clock, so that a run repeats.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from . import limits
from .auto import SURE_VERTICES
from .errors import TooLargeError
from .labelling.free_start import held_karp_free
from .labelling.questions import Questions
from .labelling.timing import is_fifo
from .lifting.method import Lifting, Proof
from .limits import no_garbage_collection
from .progress import Progress, SizeLimit
from .real_time.steady import steady_legs
from .real_time.timetable import as_timetable
from .tours.opening import open_search

# All work is counted in the two-way search's labels on whole numbers.
FRACTION_COST = 4  # of a label whose time is a fraction
FIRST_LABELS = 30  # times n²: about a third of what lifting needs for its first round
LEAST_FIRST_LABELS = 20_000
EVEN_VERTICES = 100  # here it gets a label for each of lifting's arcs; the share grows with n²

MOST_WHOLE_STARTS = 20_000  # on a finer clock, a sweep could need a question for each
SLICES = 64  # otherwise, the starts that a sweep cannot rule out are left in slices of this share
SLICE_LABELS = 300  # times n², for that sweep
FEW_VERTICES = 30  # up to here, labels that are functions of the start may beat a whole sweep
SWEEP_LABELS, LABELS_PER_PIECE = 400_000, 100  # before they get their first turn; and its length

Heard = Callable[[str], object]  # is told the name of each method whose turn begins


def is_worth_it(progress: Progress) -> bool:
    """Whether `auto` should give the two-way search a share."""
    model = progress.model
    fits = SURE_VERTICES < model.n <= limits.TWO_WAY_VERTICES
    return fits and model.has_deadlines and is_fifo(progress)


def with_lifting(progress: Progress, heard: Heard = len) -> Questions | Proof:
    """For a fixed start. Gives the proof of whichever finishes. If one meets its limit, the other
    goes on alone."""
    n, questions = progress.model.n, Questions(progress)
    cost = FRACTION_COST if questions.timing.reach else 1
    has_room = True

    def two_way_proves(work: float) -> bool:
        nonlocal has_room
        if has_room:
            heard("two-way")
            try:
                return questions.work_until(questions.labels + work / cost)
            except SizeLimit:
                has_room = False
        return False

    if two_way_proves(max(LEAST_FIRST_LABELS, FIRST_LABELS * n**2)):
        return questions
    try:
        with no_garbage_collection():
            heard("lifting")
            open_search(progress)
            lifting = Lifting(progress, proof := Proof())
            while not lifting.next_round():
                if two_way_proves(lifting.graph.arc_count * (n / EVEN_VERTICES) ** 2):
                    return questions
                heard("lifting")
            return proof
    except (SizeLimit, TooLargeError) as error:
        limit = SizeLimit(error) if isinstance(error, TooLargeError) else error
    lifting = None  # type: ignore[assignment]  # its graph may hold gigabytes
    if not two_way_proves(math.inf):
        raise limit
    return questions


def with_functions(progress: Progress, heard: Heard = len) -> None:
    """For a free start. Held–Karp takes the starts that the questions leave open."""
    table, steady = as_timetable(progress.model), steady_legs(progress.ticks)
    span = table.latest_start - table.earliest_start
    heard("two-way")
    if steady and span * steady.clock.scale <= MOST_WHOLE_STARTS:
        questions, work = Questions(progress), SWEEP_LABELS if table.n <= FEW_VERTICES else math.inf
        while not questions.work_until(work):
            heard("held-karp")
            with suppress(SizeLimit):
                pieces = min(int(work) // LABELS_PER_PIECE, limits.FREE_START_PIECES)
                return held_karp_free(table, progress, questions.open_starts(), pieces)
            heard("two-way")
            work *= 4
        return None

    questions = Questions(progress, narrow=Fraction(span, SLICES) or 1)
    with suppress(SizeLimit):
        questions.work_until(SLICE_LABELS * table.n**2 / (1 if steady else FRACTION_COST))
    if starts := questions.open_starts():
        heard("held-karp")
        if not progress.tour:
            open_search(progress)
        held_karp_free(table, progress, starts)
    return None
