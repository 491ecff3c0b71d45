import os
import subprocess
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import rowave

ROOT = Path(__file__).parents[2]
BINARY = os.environ.get("ROWAVE", ROOT / "target/release/rowave")


@pytest.fixture(scope="session")
def survey():
    """Curves and truth."""
    return rowave.simulate(nulls=120, events=60, variables=60, seed=3, points=300)


@pytest.fixture(scope="session")
def flare_stars():
    """Their curves."""
    precise = {"magnitudes": (13, 15), "error_floor": 0.002}
    return rowave.simulate(
        events=4, event_kinds=["flare-star"], cadence="continuous", points=8000, **precise
    )[0]


@pytest.fixture
def command(tmp_path):
    """Runs the `rowave` command, and returns the table that it writes."""

    def run(*arguments):
        subprocess.run([BINARY, "--quiet", *arguments, "--out", tmp_path / "command.parquet"], check=True)
        return pq.read_table(tmp_path / "command.parquet")

    return run


@pytest.fixture
def shared():
    if not (ROOT.parent / "shared").is_dir():
        pytest.skip("needs ../shared")
    return ROOT.parent / "shared"
