import json
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdtsp_ref import Instance, TdtspError, load, save
from tdtsp_ref.formats import from_json, to_json
from tdtsp_ref.formats.tdtsp_json import to_text
from tdtsp_ref.formats.text import parse_json
from tdtsp_ref.strategies import instances
from tests.helpers import EXAMPLES, optimum, unit


@given(instances(min_time=0), st.data())
def test_writing_then_reading_gives_the_same_instance(plain, data):
    names = data.draw(st.lists(st.text(), min_size=plain.n, max_size=plain.n, unique=True))
    points = [(v / 3, -v) for v in range(plain.n)]
    named = Instance(names, plain.arcs, source=plain.source, name=names[0], coordinates=points)
    for instance in plain, named:
        assert from_json(parse_json(to_text(to_json(instance)))) == instance


def test_computed_times_are_listed_far_enough(tmp_path):
    instance = load(EXAMPLES / "overnight.csv", start="22:30")
    save(instance, tmp_path / "i.json")
    assert load(tmp_path / "i.json") == instance != load(EXAMPLES / "overnight.csv")
    assert optimum(load(tmp_path / "i.json")) == optimum(instance) == 165


def arc(**changes):
    return {"arcs": [{"from": 0, "to": 1, "times": [1], **changes}]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": "other"}, '"format"'),
        ({"version": 3}, "reads version 1 and version 2, not 3"),
        ({"horizen": 3}, "unknown key 'horizen'"),
        ({"vertices": "3"}, "count or a list"),
        ({"source": 3}, "source is an unknown vertex"),
        ({"horizon": 2.5}, "horizon"),
        ({"arcs": {}}, "must be a list"),
        ({"arcs": [3]}, r"arcs\[0\] must be a JSON object"),
        ({"arcs": arc()["arcs"] * 2}, r"arcs\[1\]: arc 0->1 is listed twice"),
        (arc(to=9), r"arcs\[0\]: unknown vertex 9"),
        (arc(times=[1, -4]), "arc 0->1: the travel time -4 at time 1 is negative"),
        (arc(times=[float("nan")]), "not an integer"),
        (arc(times=[[1]]), "not an integer"),
    ],
)
def test_errors_name_file_place_and_cause(tmp_path, changes, message):
    data = {"format": "tdtsp", "version": 1, "vertices": 3, "arcs": [], **changes}
    (tmp_path / "bad.json").write_text(json.dumps(data))
    with pytest.raises(TdtspError, match=f"bad.json: .*{message}"):
        load(tmp_path / "bad.json")


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    (path := tmp_path / "i.json").write_text("old")

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(TdtspError, match="No space"):
        save(unit(3), path)
    assert os.listdir(tmp_path) == ["i.json"] and path.read_text() == "old"
