"""Pictures of tours, travel times and searches. Needs the `plot` extra.

Each function draws on the given matplotlib `ax`, or on a new one, and returns it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count, pairwise
from typing import Any

try:
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "this needs matplotlib, from the 'plot' extra: in a checkout, pip install '.[plot]'",
        name="matplotlib",
    ) from error

from .branch_and_price.time_expansion import TimedArc, own_expansion
from .errors import InputError, printable
from .inputs.numbers import Time
from .instance import Instance
from .real_time.function import moment, value
from .real_time.ticks import Model
from .real_time.timetable import Timetable
from .result import Result
from .solve import require_steps

__all__ = [
    "plot_bounds",
    "plot_expansion",
    "plot_map",
    "plot_timeline",
    "plot_travel_time",
    "plot_tree",
]

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#999999"
BLANK = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}  # behind a label
MOST_SAMPLES = 5_000
MOST_DRAWN_ARCS = 20_000


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _name(instance: Model, v: int) -> str:
    """Safe to draw, provided that the text is set with parse_math=False."""
    name = printable(instance.label(v))
    return name if len(name) <= 30 else name[:29] + "…"


def _vertex_rows(ax: Axes, instance: Model, vertices: Sequence[int]) -> None:
    labels = [_name(instance, v) for v in vertices]
    size = min(10, 300 / len(vertices))
    ax.set_yticks(range(len(vertices)), labels, parse_math=False, fontsize=size)
    ax.set_ylim(len(vertices) - 0.5, -0.5)
    ax.set(
        xlabel="time step" if isinstance(instance, Instance) else "time",
        ylabel=None if instance.names else "vertex",
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=isinstance(instance, Instance)))


def _arrivals(instance: Model, tour: Sequence[int]) -> tuple[Time, ...]:
    if fault := instance.tour_fault(tour):
        raise InputError(f"cannot draw this tour: {fault}")
    return instance.arrivals(tour)


def plot_timeline(instance: Model, tour: Sequence[int], ax: Axes | None = None) -> Axes:
    """A bar for each leg, on the row of the stop that it leads to. A Timetable's also shows the
    windows, the waiting and the service.

    >>> from matplotlib.figure import Figure
    >>> from tdtsp_ref import load, solve
    >>> six, ax = load("paper-n6-s0"), Figure().subplots()
    >>> plot_timeline(six, solve(six).tour, ax).get_title()
    'Arrivals after leaving 0'
    """
    times, ax = _arrivals(instance, tour := instance.walk(tour)), _axes(ax)
    if isinstance(instance, Timetable):
        _draw_schedule(ax, instance, tour)
    else:
        steps = list(map(int, times))
        lengths = [b - a for a, b in pairwise(steps)]
        bars = ax.barh(range(instance.n), lengths, left=steps[:-1], height=0.6, color=BLUE)
        ax.bar_label(bars, list(map(str, steps[1:])), padding=3, fontsize=min(9, 270 / instance.n))
        ax.set_xlim(0, 1.08 * steps[-1] or 1)
    _vertex_rows(ax, instance, tour[1:])
    ax.set_title(f"Arrivals after leaving {_name(instance, tour[0])}", parse_math=False)
    return ax


def _draw_schedule(ax: Axes, table: Timetable, tour: Sequence[int]) -> None:
    stops = table.schedule(tour)
    legs = list(pairwise(stops))
    parts: list[tuple[str, str, float, Sequence[tuple[Time, Time] | None]]] = [
        ("window", "0.9", 0.9, [table.windows[v] for v in tour[1:]]),
        ("drive", BLUE, 0.6, [(a.leaves, b.arrives) for a, b in legs]),
        ("wait", GREY, 0.25, [(b.arrives, b.begins) for _, b in legs]),
        ("service", ORANGE, 0.6, [(b.begins, b.ends) for _, b in legs]),
        ("wait to leave", "black", 0.25, [(a.ends, a.leaves) for a, _ in legs]),
    ]
    for label, colour, height, spans in parts:
        if bars := [
            (row, float(s[0]), float(s[1] - s[0]))
            for row, s in enumerate(spans)
            if s and s[1] > s[0]
        ]:
            rows, lefts, widths = zip(*bars)
            ax.barh(rows, widths, height, lefts, color=colour, label=label)
    for row, (_, stop) in enumerate(legs):
        text, size = f" {float(stop.begins):.2f}".rstrip("0").rstrip("."), min(9, 270 / table.n)
        ax.text(float(stop.ends), row, text, va="center", size=size)
    first, last = float(stops[0].begins), float(stops[-1].arrives)
    ax.set_xlim(first, first + (1.12 * (last - first) or 1))
    _legend_below(ax)


def _legend_below(ax: Axes) -> None:
    """Where it can cover nothing."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=5, frameon=False)


def plot_map(instance: Model, tour: Sequence[int], ax: Axes | None = None) -> Axes:
    """The tour as arrows between the instance's coordinates. The source is the square.

    >>> from matplotlib.figure import Figure
    >>> from tdtsp_ref import load, solve
    >>> six, ax = load("paper-n6-s0"), Figure().subplots()
    >>> plot_map(six, solve(six).tour, ax).get_title()
    'Tour of 143 time steps'
    """
    if (points := instance.coordinates) is None:
        raise InputError("the instance has no coordinates; draw the timeline instead")
    times, ax = _arrivals(instance, tour := instance.walk(tour)), _axes(ax)
    arrow = {"arrowstyle": "-|>", "color": BLUE, "shrinkA": 3, "shrinkB": 3}
    for u, v in pairwise(tour):
        ax.annotate("", points[v], points[u], arrowprops=arrow)
    ax.scatter([x for x, _ in points], [y for _, y in points], s=14, color="black", zorder=3)
    ax.scatter(*points[instance.source], s=70, marker="s", color=ORANGE, zorder=4)
    for v, point in enumerate(points):
        style: dict[str, Any] = {"textcoords": "offset points", "fontsize": 8, "parse_math": False}
        ax.annotate(_name(instance, v), point, (4, 4), **style)
    ax.set_aspect("equal", adjustable="datalim")
    in_steps = isinstance(instance, Instance)
    ax.set_title(
        f"Tour of {times[-1]} time steps" if in_steps else f"Tour of {float(times[-1]):.6g}"
    )
    return ax


def plot_travel_time(instance: Model, u: int, v: int, ax: Axes | None = None) -> Axes:
    """c_uv(θ) up to the horizon, shaded where the arc is closed.

    >>> from matplotlib.figure import Figure
    >>> from tdtsp_ref import load
    >>> six, ax = load("paper-n6-s0"), Figure().subplots()
    >>> plot_travel_time(six, 0, 1, ax).get_title()
    '0 → 1'
    """
    if (u, v) not in instance.arcs:
        raise InputError(f"the instance has no arc {u}->{v}")
    ax = _axes(ax)
    ax.set_title(f"{_name(instance, u)} → {_name(instance, v)}", parse_math=False)
    if isinstance(instance, Timetable):
        return _draw_drive(ax, instance, u, v)
    end = instance.last_time
    steps = range(0, end + 2, 1 + end // MOST_SAMPLES)
    times = [instance.travel_time(u, v, min(t, end)) for t in steps]
    ax.step(steps, [float("nan") if c is None else c for c in times], where="post", color=BLUE)
    if None in times:
        closed = [float(c is None) for c in times]
        where = ax.get_xaxis_transform()
        ax.fill_between(
            steps, closed, step="post", transform=where, color="0.88", lw=0, label="closed"
        )
        ax.legend()
    ax.set(
        xlabel="departure (time step)",
        ylabel="travel time",
        ylim=(0, 1.1 * max(c or 1 for c in times)),
    )
    return ax


def _draw_drive(ax: Axes, table: Timetable, u: int, v: int) -> Axes:
    drive, first = table.arcs[u, v], table.earliest_start
    last = table.horizon or max(
        table.latest_return, drive.steady_from or 0, first + (drive.period or 0)
    )
    pieces = [*drive.pieces(moment(first), end := moment(max(last, first + 1))), (end, None)]
    label = "closed"
    for ((x, start, _), line), ((z, stop, _), _) in pairwise(pieces):
        if line:
            ax.plot([x, z], [float(value(line, t) - t) for t in (start, stop)], color=BLUE)
        else:
            ax.axvspan(x, z, color="0.88", lw=0, label=label)
            label = "_"
    ax.set(xlabel="departure", ylabel="travel time", ylim=(0, 1.05 * ax.get_ylim()[1]))
    _legend_below(ax)
    return ax


def plot_expansion(
    instance: Instance, flow: Mapping[TimedArc, float] | None = None, ax: Axes | None = None
) -> Axes:
    """The time-expanded graph, with a flow by (u, v, θ) drawn as wide as it is strong.

    Of a large graph, only the nodes and the flow are drawn.

    >>> from matplotlib.figure import Figure
    >>> from tdtsp_ref import load
    >>> six, ax = load("paper-n6-s0"), Figure().subplots()
    >>> plot_expansion(six.with_horizon(60), ax=ax).get_title()
    'Time-expanded graph'
    """
    graph, ax = own_expansion(require_steps(instance, "the time-expanded graph")), _axes(ax)
    if graph.arc_count <= MOST_DRAWN_ARCS:
        lines = [list(zip(arc.times, arc.vertices)) for arc in graph.arcs()]
        faint = max(0.05, min(0.5, 100 / (1 + len(lines))))
        ax.add_collection(LineCollection(lines, colors=GREY, linewidths=0.6, alpha=faint))
    for (u, v, time), x in (flow or {}).items():
        arrival = graph.moves(u, time)[v]
        ax.plot([time, arrival], [u, v], color=ORANGE, lw=0.5 + 4 * x, solid_capstyle="round")
        if len(flow or {}) <= 25:
            ax.text(
                0.65 * time + 0.35 * arrival,
                0.65 * u + 0.35 * v,
                f"{x:.2g}",
                size=8,
                ha="center",
                va="center",
                bbox=BLANK,
                zorder=5,
            )
    ax.scatter(
        graph.time, graph.vertex, s=max(0.5, min(16, 2000 / len(graph))), color=BLUE, zorder=3
    )
    _vertex_rows(ax, instance, range(instance.n))
    ax.set_title("Time-expanded graph" + (" and the LP's flow" if flow else ""))
    return ax


def plot_bounds(result: Result, ax: Axes | None = None) -> Axes:
    """The best tour and the lower bound against the clock.

    >>> from matplotlib.figure import Figure
    >>> from tdtsp_ref import load, solve
    >>> six, ax = load("paper-n6-s0"), Figure().subplots()
    >>> plot_bounds(solve(six), ax).get_title()
    'held-karp: optimal'
    """
    ax = _axes(ax)
    history = [(e.seconds, e.objective, e.lower_bound or None) for e in result.trace]
    history.append((result.seconds, result.objective, result.lower_bound))
    for column, label, colour in (1, "best tour", ORANGE), (2, "lower bound", BLUE):
        known = [(row[0], time) for row in history if (time := row[column]) is not None]
        seconds, values = [s for s, _ in known], [float(time) for _, time in known]
        ax.step(
            seconds,
            values,
            where="post",
            color=colour,
            label=label,
            marker="o",
            markevery=[-1] * bool(known),
        )
    ax.set(
        xlabel="seconds",
        ylabel="duration",
        title=f"{result.method}: {result.status}",
        xlim=(0, None),
    )
    _legend_below(ax)
    return ax


def plot_tree(result: Result, ax: Axes | None = None) -> Axes:
    """The search tree of `arc` or `path`, with each node's bound. Grey nodes are closed leaves.

    >>> from matplotlib.figure import Figure
    >>> from tdtsp_ref import load, solve
    >>> six, ax = load("paper-n6-s0"), Figure().subplots()
    >>> plot_tree(solve(six, "path"), ax).get_title().splitlines()[0]
    'Search tree: 1 node; best tour 143'
    """
    nodes = {event.branch: event for event in result.trace if event.kind == "node"}
    if not nodes:
        raise InputError("this result has no search tree; solve with the method arc or path")
    ax = _axes(ax)
    children = defaultdict(list)
    for branch in filter(None, nodes):
        children[branch[:-1]].append(branch)
    places = count()
    x = {branch: float(next(places)) for branch in nodes if not children[branch]}
    for branch in reversed(nodes):  # depth-first order, so children come before their parent
        if below := children[branch]:
            x[branch] = sum(x[child] for child in below) / len(below)

    labelled = len(nodes) <= 31
    for branch, event in nodes.items():
        here, colour = (x[branch], len(branch)), BLUE if event.detail == "branched" else GREY
        if branch:
            above = x[branch[:-1]], len(branch) - 1
            ax.plot(*zip(above, here), color=GREY, lw=1, zorder=1)
        if not labelled:
            ax.scatter(*here, s=12, color=colour, zorder=2)
            continue
        centred: dict[str, Any] = {"ha": "center", "va": "center", "size": 8}
        bound = event.node_bound
        text = "no path" if bound is None or bound == float("inf") else f"{bound:.1f}"
        if below := children[branch]:
            text += "\ny({},{})".format(*below[0][-1][:2])
        ax.text(*here, text, bbox={"boxstyle": "round", "fc": "white", "ec": colour}, **centred)
        if branch:
            middle = (above[0] + here[0]) / 2, here[1] - 0.5
            ax.text(*middle, f"={branch[-1][2]}", bbox=BLANK, **centred)
    ax.set(xlim=(-0.6, next(places) - 0.4), ylim=(max(map(len, nodes)) + 0.3, -0.3))
    best = "none" if result.objective is None else result.objective
    ax.set_title(
        f"Search tree: {len(nodes)} node{'s' * (len(nodes) > 1)}; best tour {best}\n"
        "A node's bound holds only for tours better than the best one known by then",
        size=10,
    )
    ax.set_axis_off()
    return ax
