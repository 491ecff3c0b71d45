"""Against real worker processes on loopback."""

import os
import signal

import dask.dataframe as dd
import lsdb
import nested_pandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from dask.distributed import Client, LocalCluster

import rowave
import rowave.dask


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def catalogue(survey, client, tmp_path_factory):
    """A HATS catalogue on disk. Its two fields have too few candidates for a veto in any one partition."""
    frame = nested_pandas.NestedFrame.from_flat(survey[0].to_pandas(), base_columns=[], on="id", name="lc")
    random, count = np.random.default_rng(0), len(frame)
    frame = frame.reset_index().assign(
        ra=random.uniform(0, 360, count),
        dec=random.uniform(-80, 80, count),
        field=random.choice(["echo", "calm"], count, p=[0.8, 0.2]),
    )
    path = tmp_path_factory.mktemp("hats") / "survey"
    lsdb.from_dataframe(frame, lowest_order=0, highest_order=0, margin_threshold=None).write_catalog(path)
    return path


def same(results, expected):
    order = [("id", "ascending"), ("band", "ascending")]
    return results.to_table().sort_by(order).equals(expected.sort_by(order))


@pytest.mark.parametrize("procedure", ["by", "bh", "holm"])
def test_a_catalogue_gives_the_commands_results(catalogue, command, tmp_path, procedure):
    results = rowave.dask.detect(lsdb.open_catalog(catalogue), tmp_path / "out", procedure=procedure)
    expected = command("detect", catalogue, "--procedure", procedure)
    assert same(results, expected)
    assert len(results.paths) == 12
    assert (
        results.vetoed >= 20 > max(sum(pq.read_table(path)["vetoed"].to_pylist()) for path in results.paths)
    )
    assert results.candidates == results.to_table(candidates_only=True).num_rows > 0
    assert sorted((tmp_path / "out").iterdir()) == results.paths


def test_a_killed_worker_changes_nothing(catalogue, client, command, tmp_path):
    marker, parts = tmp_path / "killed", tmp_path / "out/_parts"

    def die_once_midway(frame):
        if len(list(parts.glob("*.parquet"))) >= 4 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return frame

    before = set(client.run(os.getpid).values())
    results = rowave.dask.detect(
        lsdb.open_catalog(catalogue).map_partitions(die_once_midway), tmp_path / "out"
    )
    client.wait_for_workers(2)
    assert marker.exists()
    assert set(client.run(os.getpid).values()) != before
    assert same(results, command("detect", catalogue))


def test_files_and_an_empty_partition(survey, client, tmp_path):
    (tmp_path / "in").mkdir()
    for name, (start, length) in {"a": (0, 30_000), "b": (0, 0), "c": (30_000, None)}.items():
        pq.write_table(survey[0].slice(start, length), tmp_path / f"in/{name}.parquet")
    expected = rowave.detect(survey[0], "paper")
    results = rowave.dask.detect(sorted((tmp_path / "in").iterdir()), tmp_path / "out", "paper")
    assert same(results, expected)
    assert pq.read_table(results.paths[1]).equals(expected.slice(0, 0))

    with pytest.raises(FileExistsError):
        rowave.dask.detect(tmp_path / "in", tmp_path / "out")
    again = rowave.dask.detect(
        tmp_path / "in", tmp_path / "out", "paper", files_per_partition=2, overwrite=True
    )
    assert same(again, expected)
    assert len(list((tmp_path / "out").iterdir())) == 2
    assert rowave.dask.detect(tmp_path / "in/b.parquet", tmp_path / "none").curves == 0


@pytest.mark.parametrize("order", ["id", "time"])
def test_objects_across_partitions_are_brought_together(survey, client, tmp_path, order):
    table = survey[0].to_pandas().assign(band=lambda frame: np.where(frame.index % 3, "g", "r"), field="f")
    frame = dd.from_pandas(table.sort_values(order, ignore_index=True), npartitions=7)
    for options in ({"veto_count": 0}, {"per": "object"}):
        results = rowave.dask.detect(frame, tmp_path / "out", overwrite=True, **options)
        expected = rowave.detect(table.sort_values(order), **options)
        assert same(results, expected)
        assert (results.objects, results.curves) == (240, 480)


def test_the_date_veto_sees_all_partitions(client, tmp_path):
    time, random = np.arange(300.0), np.random.default_rng(0)
    for name, peak in zip("abcd", (100, 100, 100, 220), strict=True):
        flux = 30 / (1 + ((time - peak) / 5) ** 2) + random.normal(size=300)
        (tmp_path / "in").mkdir(exist_ok=True)
        table = pa.table({"id": [name] * 300, "field": ["f"] * 300, "time": time, "flux": flux})
        pq.write_table(table, tmp_path / f"in/{name}.parquet")
    results = rowave.dask.detect(tmp_path / "in", tmp_path / "out", files_per_partition=1)
    assert results.to_table()["veto_reason"].to_pylist() == ["date", "date", "date", None]
    assert same(results, rowave.detect(tmp_path / "in"))


def test_a_sample_gives_the_whole_surveys_efficiency(survey, client, tmp_path):
    frame = dd.from_pandas(survey[0].to_pandas().sort_values("time", ignore_index=True), npartitions=3)
    results = rowave.dask.detect(frame, tmp_path / "out")
    gathered = rowave.dask.sample(frame, tmp_path / "sample", 60, seed=5)
    found = rowave.efficiency(gathered, 60, seed=5, results=results.paths)
    assert found.events.sort_by("id").equals(rowave.efficiency(survey[0], 60, seed=5).events.sort_by("id"))


def test_files_of_one_name_are_different_objects(client, command, tmp_path):
    for name in ("a", "b"):
        (tmp_path / "in" / name).mkdir(parents=True)
        (tmp_path / "in" / name / "phot.dat").write_text(f"1.5 17.{ord(name)} 0.1\n2.5 17 0.1\n")
    (tmp_path / "in/notes.txt").write_text("These are light curves.\n")
    with pytest.warns(UserWarning, match="assumed"):
        results = rowave.dask.detect(tmp_path / "in", tmp_path / "out")
    assert results.to_table()["id"].to_pylist() == ["a/phot", "b/phot"]
    assert same(results, command("detect", tmp_path / "in"))


def test_results_never_replace_an_input(survey, client, tmp_path):
    pq.write_table(survey[0].slice(0, 600), tmp_path / "curves.parquet")
    for _ in range(2):
        assert rowave.dask.detect(tmp_path, tmp_path, overwrite=True).objects == 2
    pq.write_table(survey[0].slice(600, 300), tmp_path / "results-000000.parquet")
    with pytest.raises(ValueError, match="would be overwritten"):
        rowave.dask.detect(tmp_path, tmp_path, overwrite=True)


def test_the_real_hats_catalogue(shared, client, command, tmp_path):
    path = shared / "formats/hats-catalog"
    results = rowave.dask.detect(lsdb.open_catalog(path), tmp_path / "out")
    assert same(results, command("detect", path))
    assert len(pa.compute.unique(results.to_table()["id"])) == 131


def test_rows_and_columns_are_chosen_as_on_one_machine(survey, client, tmp_path):
    frame, choice = (
        dd.from_pandas(survey[0].to_pandas(), npartitions=3),
        {"rows": "candidates", "columns": "brief"},
    )
    assert same(rowave.dask.detect(frame, tmp_path / "out", **choice), rowave.detect(survey[0], **choice))


def test_each_event_gets_its_row_where_stars_lie_in_several_partitions(flare_stars, client, tmp_path):
    frame = dd.from_pandas(flare_stars.to_pandas(), npartitions=3)
    order = [("id", "ascending"), ("t_peak", "ascending")]
    found = rowave.dask.detect(frame, tmp_path / "out", per="event").to_table().sort_by(order)
    assert found.num_rows > 12
    assert found.equals(rowave.detect(flare_stars, per="event").sort_by(order))


def test_relative_files_positions_and_kept_columns_reach_the_workers(survey, client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("basis.txt", np.cos(np.outer(np.arange(256) + 0.5, np.arange(24)) * np.pi / 256) / 11)
    (tmp_path / "own.toml").write_text("[columns]\nra = 'alpha'\ndec = 'delta'")
    table = survey[0].slice(0, 3000).to_pandas().assign(alpha=10.5, delta=-3.0, z=lambda own: own.id + "z")
    options = {"basis_file": "basis.txt", "profile": "own.toml", "keep_column": ["z"]}
    results = rowave.dask.detect(dd.from_pandas(table, npartitions=3), "out", **options)
    assert same(results, rowave.detect(table, **options))
    found = results.to_table().to_pandas()
    assert (found.z == found.id + "z").all()
    assert set(zip(found.ra, found.dec, strict=True)) == {(10.5, -3.0)}
