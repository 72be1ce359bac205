import html
import json
import os
import re
import shutil
import subprocess

import pytest

from tdtsp_ref import Instance, load
from tdtsp_ref.explain import as_page, explain
from tests.helpers import EXAMPLES

NAMES = ["</script><b id=x>", "<!--", "a&amp;b", "RUN_AS_JSON", "'\"\u2028 and the long way round"]
# Presses the keys and buttons as a user would, and leaves what it saw in the title.
DRIVER = """<script>
const seen = [], look = () => seen.push($("count").textContent);
const press = (key) => { dispatchEvent(new KeyboardEvent("keydown", { key })); look(); };
look(); $("next").click(); look(); press("ArrowRight"); $("back").click(); look();
press("ArrowLeft"); press("ArrowLeft"); press("End");
const faults = [];
const drawn = steps.map((step, i) => {
  show(i);
  for (const text of document.querySelectorAll("svg text")) {
    const [inner, outer] = [text, text.parentNode].map((one) => one.getBoundingClientRect());
    const room = [inner.left - outer.left, outer.right - inner.right, inner.top - outer.top];
    if (Math.min(...room, outer.bottom - inner.bottom) < 0) faults.push(text.textContent);
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("too wide");
  if (document.querySelector(".cut ~ .flow")) faults.push("covered cut");
  const has = ["flow", "walk", "cut"].map((c) => !!document.querySelector("." + c));
  return [...has, ...["used", "dual"].map((c) => document.querySelectorAll("tr." + c).length)];
});
const injected = !!$("x"), text = $("text").textContent;
document.title = JSON.stringify({ seen, drawn, faults, injected, text });
</script>"""


def named_run():
    plain = load(EXAMPLES / "walkthrough.json")
    return explain(Instance(NAMES, plain.arcs, horizon=plain.horizon, name=NAMES[0]))


def test_the_page_holds_the_run_as_text_and_asks_for_nothing():
    page = as_page(named_run())
    assert json.loads(re.search(r'"application/json">(.*?)</script>', page)[1])["vertices"] == NAMES
    assert "<b id=x>" not in page and not re.search(r"https?:|src=|href=", page)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
@pytest.mark.parametrize("size", ["1280,800", "500,900"])
def test_in_a_browser(tmp_path, size):
    run = named_run()
    (tmp_path / "run.html").write_text(as_page(run) + DRIVER, "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += f"disable-component-update disable-sync dump-dom window-size={size}"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        "chromium",
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path}/p",
    ]
    dom = subprocess.check_output(
        [*command, (tmp_path / "run.html").as_uri()], timeout=120
    ).decode()
    saw, last = json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1])), len(run.steps)
    assert saw["seen"] == [f"{k} / {last}" for k in (1, 2, 3, 2, 1, 1, last)]
    assert not saw["faults"] and not saw["injected"] and saw["text"] == run.steps[-1]["text"]
    for step, (has_flow, has_walk, has_cut, used, duals) in zip(run.steps, saw["drawn"]):
        kind, lp = step["kind"], step["lp_step"] is not None and run.steps[step["lp_step"]]
        assert has_walk == (kind in ("price", "tour", "end")) and has_cut == (kind == "cut")
        assert has_flow == bool(lp and lp["flow"])
        assert used == (lp and sum(weight > 0 for *_, weight in lp["weights"]))
        assert duals == (lp and len(lp["duals"]) + len(lp["cut_duals"]))
