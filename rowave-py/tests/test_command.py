"""The command that the package installs, and the pages that Python writes."""

import html
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from conftest import BINARY

import rowave

INSTALLED = [[Path(sys.executable).with_name("rowave")], [sys.executable, "-m", "rowave"]]


@pytest.fixture
def curves(survey, tmp_path):
    pq.write_table(survey[0], tmp_path / "curves.parquet")
    return tmp_path / "curves.parquet"


@pytest.mark.parametrize("program", INSTALLED)
def test_the_installed_command_is_the_binary(program, curves):
    for arguments in (["detect", curves, "--quiet"], ["--help"], ["detect", "missing.csv"], ["--wrong"]):
        runs = [subprocess.run([*own, *arguments], capture_output=True) for own in (program, [BINARY])]
        ours, theirs = ((run.returncode, run.stdout, run.stderr) for run in runs)
        assert ours == theirs


def test_the_report_is_the_commands(curves, command, tmp_path):
    expected = command("detect", curves, "--report", tmp_path / "command.html")
    report = rowave.report(curves)
    assert report.html == (tmp_path / "command.html").read_text()
    assert report.results.equals(expected)
    assert html.escape(report.html) in report._repr_html_()
    assert rowave.detect(pq.read_table(curves), report=tmp_path / "own.html").equals(expected)
    assert (tmp_path / "own.html").read_text() == report.html
    with pytest.raises(FileNotFoundError):
        rowave.detect(curves, report=tmp_path / "none/own.html")


def test_the_efficiency_page_is_the_commands(curves, tmp_path):
    subprocess.run(
        [BINARY, "efficiency", curves, "--events=30", "--quiet", "--out", tmp_path / "command"], check=True
    )
    found = rowave.efficiency(curves, 30, out=tmp_path / "own")
    assert (
        found.html
        == (tmp_path / "command/index.html").read_text()
        == (tmp_path / "own/index.html").read_text()
    )
    assert html.escape(found.html) in found._repr_html_()


@pytest.mark.parametrize("function", ["fit_curve", "fit_object"])
def test_ctrl_c_does_not_wait_for_a_long_curve(function):
    times = np.linspace(0, 100, 600_000)
    flux = 1 + 1 / np.hypot(1, times - 40) + np.random.default_rng(0).normal(0, 0.01, len(times))
    arguments = (times, flux) if function == "fit_curve" else ({"time": times, "flux": flux},)
    start = time.process_time()

    def interrupt():
        # By then the curve has been read and its fit has begun, however busy the machine is.
        while time.process_time() < start + 1:
            time.sleep(0.02)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        getattr(rowave, function)(*arguments, values="flux", preset="paper", solver="dense")
    # The work was left to itself, so it is still using the processor.
    before = time.process_time()
    time.sleep(0.2)
    assert time.process_time() - before > 0.01
