import io
import os

import pytest

from tdtsp_ref import Instance, solve
from tdtsp_ref.cli.pictures import KINDS
from tests.helpers import point, rough, unit

Figure = pytest.importorskip("matplotlib.figure").Figure
plotting = pytest.importorskip("tdtsp_ref.plotting")


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_from_the_command_line(tdtsp, kind):
    assert tdtsp("plot", "paper-n6-s0", "--kind", kind, "--arc", "0,1", "-o", "p.png")[0] == 0
    with open("p.png", "rb") as file:
        assert file.read(4) == b"\x89PNG"


@pytest.mark.parametrize(
    "args", ["-o p.txt", "-o p.png --kind travel-time", "-o p.png --horizon 5"]
)
def test_nothing_is_written_on_an_error(tdtsp, args):
    assert tdtsp("plot", "paper-n6-s0", *args.split())[0] == 2 and not os.listdir()


def test_the_timeline_has_a_bar_for_each_leg(ax):
    assert plotting.plot_timeline(unit(3, ab=[4]), (0, 1, 2, 0), ax) is ax
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == [(0, 1), (1, 4), (5, 1)]


def test_the_flow_is_drawn_where_it_runs(ax):
    plotting.plot_expansion(unit(3), point(unit(3), (0, 2, 1, 0)), ax)
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        [[0, 0], [1, 2]],
        [[1, 2], [2, 1]],
        [[2, 1], [3, 0]],
    ]


def test_the_tree_has_an_edge_for_each_child(ax):
    result = solve(rough(7, 0), "path", cuts="none", k=1, first_tour=False, fixing=False)
    assert len(plotting.plot_tree(result, ax).lines) == result.nodes - 1 > 0
    assert "only for tours better than" in ax.get_title()


def test_the_legend_keeps_clear_of_the_bounds(ax):
    plotting.plot_bounds(solve(rough(5, 0)), ax)
    ax.figure.draw_without_rendering()
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())


@pytest.mark.parametrize("interrupted", [False, True])
def test_an_expansion_says_if_its_lp_is_unfinished(tdtsp, monkeypatch, interrupted):
    def ctrl_c(*_, **__):
        raise KeyboardInterrupt

    if interrupted:
        monkeypatch.setattr("tdtsp_ref.progress.Progress.check_time", ctrl_c)
    _, _, notes = tdtsp("plot", "paper-n6-s0", "--kind", "expansion", "-o", "p.svg")
    with open("p.svg", encoding="utf-8") as file:
        assert ("LP is unfinished" in file.read()) == ("unfinished" in notes) == interrupted


def test_names_stay_text():
    names = ["$\\bad{$", "=a\x00\x1b", '<b "&']
    instance = Instance(names, unit(3, ab=[1, None]).arcs, coordinates=[(0, 0), (1, 0), (0, 1)])
    axes = (figure := Figure()).subplots(4)
    plotting.plot_timeline(instance, (0, 2, 1, 0), axes[0])
    plotting.plot_map(instance, (0, 2, 1, 0), axes[1])
    plotting.plot_travel_time(instance, 0, 1, axes[2])
    plotting.plot_expansion(instance, None, axes[3])
    figure.savefig(picture := io.BytesIO(), format="svg")
    assert picture.getvalue().count(b"$\\bad{$") == 5 and b"\x1b" not in picture.getvalue()
