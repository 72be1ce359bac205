"""A request to stop acts as Ctrl-C does, and leaves no process and no file."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="looks into /proc")

COMMAND = "-m", "tdtsp_ref", "solve", "paper-n20-s8", "--method", "arc-mip", "--json"
LIBRARY = "-c", "from tdtsp_ref import *; solve(load('paper-n20-s8'), 'arc-mip')"
WORKERS = "-m", "tdtsp_ref", "experiment", "--tables", "1", "--vertices", "20", "--jobs", "2"


def processes_in(folder):
    found = []
    for pid in filter(str.isdigit, os.listdir("/proc")):
        try:
            if os.readlink(f"/proc/{pid}/cwd").startswith(str(folder)):
                found.append(pid)
        except OSError:
            continue
    return found


def terminated_while_cbc_runs(arguments, scratch):
    scratch.mkdir()
    with subprocess.Popen(
        [sys.executable, *arguments],
        env=os.environ | {"TMPDIR": str(scratch)},
        cwd=scratch.parent,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while not processes_in(scratch):
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.01)
        process.terminate()
        output, errors = process.communicate(timeout=60)
    assert processes_in(scratch.parent) == []
    assert list(scratch.iterdir()) == []
    assert "Traceback" not in errors
    return process.returncode, output


@pytest.mark.minutes
def test_the_command_gives_its_best_tour_and_bound(tmp_path):
    status, output = terminated_while_cbc_runs(COMMAND, tmp_path / "scratch")
    found = json.loads(output)
    assert (status, found["stopped"]) == (0, "interrupted")
    assert 0 < found["lower_bound"] < found["objective"]


@pytest.mark.minutes
def test_a_program_that_calls_the_library_still_dies_of_the_signal(tmp_path):
    assert terminated_while_cbc_runs(LIBRARY, tmp_path / "scratch")[0] == -signal.SIGTERM


def test_workers_end_with_their_parent(tmp_path):
    assert terminated_while_cbc_runs(WORKERS, tmp_path / "scratch")[0] == 130
