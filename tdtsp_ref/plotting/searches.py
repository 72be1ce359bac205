"""How a search went: its bounds, and its tree."""

from collections import defaultdict
from itertools import count
from typing import Any

from matplotlib.axes import Axes

from ..errors import InputError
from ..result import Result
from .style import BLANK, BLUE, GREY, ORANGE, axes, legend_below


def plot_bounds(result: Result, ax: Axes | None = None) -> Axes:
    """The best tour and the lower bound against the clock.

    >>> from matplotlib.figure import Figure
    >>> from tdtsp_ref import load, solve
    >>> six, ax = load("paper-n6-s0"), Figure().subplots()
    >>> plot_bounds(solve(six), ax).get_title()
    'held-karp: optimal'
    """
    ax = axes(ax)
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
    legend_below(ax)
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
    ax = axes(ax)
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
