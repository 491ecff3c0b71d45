import json
import subprocess

import pyarrow.parquet as pq
import pytest
from conftest import BINARY
from matplotlib.figure import Figure

import rowave


@pytest.fixture
def path(survey, tmp_path):
    pq.write_table(survey[0], tmp_path / "curves.parquet")
    return tmp_path / "curves.parquet"


def test_injection_is_the_commands(survey, path, command):
    curves, truth = rowave.inject(survey[0].to_pandas(), 50, seed=4, event_kinds=["flare", "supernova"])
    assert curves.equals(command("inject", path, "--events=50", "--seed=4", "--event-kinds=flare,supernova"))
    assert set(truth["set"].to_pylist()) == {"flare", "supernova"}


def test_efficiency_is_the_commands(survey, path, tmp_path):
    subprocess.run([BINARY, "-q", "efficiency", path, "--events=200", "--out", tmp_path / "cli"], check=True)
    found = rowave.efficiency(survey[0], 200, out=tmp_path / "py")
    assert found.summary == json.loads((tmp_path / "cli/summary.json").read_text())
    assert (tmp_path / "py/events.csv").read_text() == (tmp_path / "cli/events.csv").read_text()
    assert sum(found.events["candidate"].to_pylist()) == round(200 * found.efficiency) > 0
    assert sum(found.tables["by_timescale"]["events"].to_pylist()) == 200
    assert len(found.plot(Figure()).axes) == 3


def test_training_without_labels_is_the_commands(survey, path, tmp_path):
    flags = ["--inject", "--events=500", "--variables=1000", "--false-rate=0.05"]
    subprocess.run([BINARY, "-q", "train", path, *flags, "--out", tmp_path / "model.json"], check=True)
    model = rowave.train(survey[0], inject=True, events=500, variables=1000, false_rate=0.05)
    assert model.json == (tmp_path / "model.json").read_text()
    assert model.threshold == json.loads(model.json)["threshold"]
