"""What a distributed run does to its folder, and how it grows with the partitions."""

import threading
import time

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from dask.callbacks import Callback

import rowave
import rowave.dask


@pytest.fixture
def curves(survey):
    """Twenty objects."""
    return survey[0].slice(0, 6000).to_pandas()


def test_the_late_tasks_of_an_interrupted_run_reach_no_other(curves, tmp_path):
    out, is_waiting, may_go_on = tmp_path / "out", threading.Event(), threading.Event()

    def late():
        is_waiting.set()
        may_go_on.wait(60)
        return curves.assign(id="old " + curves.id)

    def interrupt():
        is_waiting.wait(60)
        raise KeyboardInterrupt

    def release_and_wait():
        may_go_on.set()
        time.sleep(1)
        return curves[3000:]

    def frame(*partitions):
        return dd.from_delayed([dask.delayed(own)() for own in partitions], meta=curves[:0])

    with dask.config.set(scheduler="threads", num_workers=4):
        with pytest.raises(KeyboardInterrupt):
            rowave.dask.detect(frame(lambda: curves, late, interrupt), out)
        results = rowave.dask.detect(frame(lambda: curves[:3000], release_and_wait), out)
    assert results.to_table().equals(rowave.detect(curves))
    assert sorted(out.iterdir()) == results.paths


def test_only_rowaves_files_are_replaced(curves, tmp_path):
    own = [tmp_path / name for name in ("results-spectroscopy.parquet", "_parts/notes.parquet")]
    (tmp_path / "_parts").mkdir()
    for path in own:
        curves.to_parquet(path)
    own.append(tmp_path / "results-20251224.parquet")
    pq.write_table(rowave.detect(curves), own[-1])
    for partitions in (4, 2):
        results = rowave.dask.detect(dd.from_pandas(curves, npartitions=partitions), tmp_path, overwrite=True)
    assert sorted(tmp_path.rglob("*.parquet")) == sorted(own + results.paths)

    curves.to_parquet(tmp_path / "results-000009.parquet")
    with pytest.raises(FileExistsError, match="no result of rowave's"):
        rowave.dask.detect(dd.from_pandas(curves, npartitions=1), tmp_path, overwrite=True)


def test_a_url_is_used_or_refused(curves, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame, out = dd.from_pandas(curves, npartitions=1), tmp_path / "my results"
    assert rowave.dask.detect(frame, out.as_uri()).paths == [out / "results-000000.parquet"]
    with pytest.raises(ValueError, match="is a URL"):
        rowave.dask.detect(frame, "memory://results")
    assert list(tmp_path.iterdir()) == [out]


def test_a_run_that_could_read_nothing_fails_and_keeps_earlier_results(curves, tmp_path):
    earlier = rowave.dask.detect(dd.from_pandas(curves, npartitions=1), tmp_path / "out")
    (tmp_path / "bad.parquet").write_text("PAR1 and no more")
    with pytest.raises(ValueError, match=r"bad\.parquet"):
        rowave.dask.detect(tmp_path / "bad.parquet", tmp_path / "out", skip_unreadable=True, overwrite=True)
    assert list((tmp_path / "out").iterdir()) == earlier.paths
    assert pq.read_table(earlier.paths[0]).num_rows == 20


def test_tasks_and_scratch_files_grow_in_step_with_the_partitions(curves, tmp_path):
    def measure(partitions):
        tasks, files = [], set()

        def count(*_):
            tasks.append(None)
            files.update((tmp_path / str(partitions)).rglob("*"))

        with Callback(posttask=count), dask.config.set(scheduler="synchronous"):
            frame = dd.from_pandas(curves.sort_values("time", ignore_index=True), npartitions=partitions)
            assert rowave.dask.detect(frame, tmp_path / str(partitions)).objects == 20
        return np.array([len(tasks), len(files)]) / partitions

    few, many = measure(10), measure(40)
    assert many[1] <= 12
    assert all(many <= 1.1 * few)


def test_all_partitions_are_read_as_the_whole_is(curves, tmp_path):
    whole = curves.assign(designation=curves.index // 300).set_index("designation")[["time", "mag"]]
    whole = whole.assign(value=whole.pop("mag") / np.where(whole.index < 10, 1, 17))
    cuts = [whole[:0], whole[:3], whole[3:897], whole[897:3000], whole[3000:5997], whole[5997:]]
    frame = dd.from_delayed([dask.delayed(cut) for cut in cuts], meta=cuts[0])
    with pytest.warns(UserWarning, match="magnitudes were assumed"):
        results = rowave.dask.detect(frame, tmp_path)
    assert results.to_table().sort_by("id").equals(rowave.detect(whole, values="mag").sort_by("id"))


def test_row_numbers_that_start_again_are_no_ids(tmp_path):
    nested = pd.DataFrame({"time": [np.arange(9.0)] * 3, "flux": [np.ones(9)] * 3}, index=[0, 2, 3])
    with (
        dask.config.set({"dataframe.convert-string": False}),
        pytest.warns(UserWarning, match="no id column"),
    ):
        rowave.dask.detect(dd.from_delayed([dask.delayed(nested)] * 2, meta=nested[:0]), tmp_path)
