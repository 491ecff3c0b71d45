import doctest
import os
import signal
import subprocess
import sys
import threading

import astropy.table
import nested_pandas
import numpy as np
import pandas as pd
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import rowave


def test_the_front_page():
    assert doctest.testmod(rowave) == (0, 4)


@pytest.mark.parametrize("preset", ["survey", "paper"])
def test_the_table_is_the_commands(survey, command, tmp_path, preset):
    pq.write_table(survey[0], tmp_path / "curves.parquet")
    expected = command(
        "detect", tmp_path / "curves.parquet", "--preset", preset, "--coefficients", "--fdr", "0.01"
    )
    for data in (survey[0], tmp_path / "curves.parquet", [str(tmp_path / "curves.parquet")]):
        assert rowave.detect(data, preset, coefficients=True, fdr=0.01).equals(expected, check_metadata=True)
    assert survey[0].equals(
        command("simulate", "--nulls=120", "--events=60", "--variables=60", "--seed=3", "--points=300")
    )


def big_endian_astropy(curves):
    columns = {name: curves[name].to_numpy().astype(">f8") for name in ("time", "mag", "mag_err")}
    return astropy.table.Table({"id": curves["id"].to_numpy().astype("S"), **columns}, masked=True)


def astropy_with_vectors(curves):
    columns = {name: curves[name].to_numpy().reshape(-1, 300) for name in ("time", "mag", "mag_err")}
    return astropy.table.Table({"id": curves["id"].to_pylist()[::300], **columns})


def nested(curves):
    return nested_pandas.NestedFrame.from_flat(curves.to_pandas(), base_columns=[], on="id", name="lc")


@pytest.mark.parametrize(
    "convert",
    [
        pa.Table.to_pandas,
        pa.Table.to_pydict,
        pa.Table.to_reader,
        lambda curves: curves.to_pandas().set_index("id").assign(note=object()),
        lambda curves: curves.to_pandas().astype({"id": "category"}).sample(frac=1, random_state=0),
        lambda curves: curves.to_pandas().groupby("id").agg(list),
        lambda curves: big_endian_astropy(curves).as_array().data,
        polars.from_arrow,
        lambda curves: (
            polars.from_arrow(curves).group_by("id").agg(polars.struct("time", "mag", "mag_err").alias("lc"))
        ),
        big_endian_astropy,
        astropy_with_vectors,
        nested,
    ],
)
def test_every_kind_of_table(survey, convert):
    assert rowave.detect(convert(survey[0])).sort_by("id").equals(rowave.detect(survey[0]).sort_by("id"))


def test_an_empty_table_gives_an_empty_typed_one(survey):
    empty = rowave.detect(survey[0].to_pandas().iloc[:0])
    assert empty.num_rows == 0
    assert empty.schema.equals(rowave.detect(survey[0].slice(0, 300)).schema)


def test_the_two_stages_make_one_run(survey, command, tmp_path):
    first, second = rowave.fit(survey[0].slice(0, 45_000)), rowave.fit(survey[0].slice(45_000))
    pq.write_table(first, tmp_path / "first.parquet")
    assert rowave.screen([tmp_path / "first.parquet", second]).equals(rowave.detect(survey[0]))
    assert rowave.screen(first).equals(command("screen", tmp_path / "first.parquet"))
    with pytest.raises(ValueError, match="given twice"):
        rowave.screen([first, first])


def test_a_trained_model_is_used_and_saved(survey, tmp_path):
    curves, truth = survey
    model = rowave.train(curves, truth, classifier="lda")
    as_mapping = {row["id"]: row["label"] == "event" for row in truth.to_pylist()}
    assert model.cv_auc > 0.9
    assert rowave.train(curves, as_mapping, classifier="lda") == model
    model.save(tmp_path / "model.json")
    own = rowave.detect(curves, model=model)
    assert own.equals(rowave.detect(curves, model=tmp_path / "model.json"))
    assert not own["p_event"].equals(rowave.detect(curves)["p_event"])


@pytest.mark.filterwarnings("ignore:.*assumed")
def test_errors_are_ordinary_exceptions(tmp_path):
    (tmp_path / "good.dat").write_text("1 2\n")
    (tmp_path / "bad.dat").write_text("1 2\n3 x\n")
    with pytest.raises(ValueError, match=r"bad\.dat, line 2"):
        rowave.detect(tmp_path)
    with pytest.warns(UserWarning, match=r"skipped .*bad\.dat"):
        assert rowave.detect(tmp_path, skip_unreadable=True)["id"].to_pylist() == ["good"]
    with pytest.raises(FileNotFoundError):
        rowave.detect(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="no time column"):
        rowave.detect({"epoch": [1.0], "mag": [2.0]})
    with pytest.raises(TypeError, match="paths or a table"):
        rowave.detect(3)


def test_keywords_belong_to_their_functions(survey):
    for call, owner in [
        (lambda: rowave.detect(survey[0], classifier="lda"), "train"),
        (lambda: rowave.simulate(nulls=1, fdr=0.1), "detect"),
        (lambda: rowave.fit(survey[0], per="object"), "screen"),
        (lambda: rowave.fit_curve([1.0], [2.0], time_column="t"), "detect"),
    ]:
        with pytest.raises(TypeError, match=rf"belongs to .*{owner}\(\)"):
            call()


def test_messages_name_keywords():
    with pytest.raises(ValueError, match="Name one with `time_column`"):
        rowave.detect({"epoch": [1.0], "mag": [2.0]})
    with pytest.raises(ValueError, match='values="mag" or values="flux"'):
        rowave.detect({"time": [1.0], "mag": [2.0], "flux": [2.0]})
    with pytest.warns(UserWarning, match='pass id_column="gaia_id"'):
        rowave.detect({"gaia_id": [1, 1, 2, 2], "time": [1.0, 2.0] * 2, "mag": [2.0] * 4})


def test_screen_takes_the_keywords_that_fit_had(survey):
    options = {"wavelet": "db2", "dof": 4, "errors": "ignore", "trend_degree": 1, "time_column": "time"}
    part = rowave.fit(survey[0], **options)
    assert rowave.screen(part, **options).equals(rowave.detect(survey[0], **options))
    with pytest.raises(ValueError, match="`wavelet` cannot be `haar`"):
        rowave.screen(part, wavelet="haar")


def test_times_with_a_zone_are_instants(survey):
    star = survey[0].slice(120 * 300, 300).to_pandas()
    dates = pd.to_datetime(star.time - 40587, unit="D", utc=True).dt.round("s").dt.tz_convert("Asia/Tokyo")
    naive = dates.dt.tz_convert(None)
    expected = rowave.fit_curve(naive, star.mag).t_peak
    for time in (
        dates,
        pd.DatetimeIndex(dates),
        list(dates),
        dates.to_numpy(),
        pa.array(dates),
        polars.from_pandas(dates),
    ):
        assert rowave.fit_curve(time, star.mag).t_peak == pytest.approx(expected, abs=1e-6)
    for convert in (pd.DataFrame, polars.from_pandas):
        assert rowave.detect(convert(star.assign(time=dates))).equals(rowave.detect(star.assign(time=naive)))


SLOW = {"algorithm": "plain", "wavelet": "coif3", "basis_size": 4096, "grid_size": 16384, "threads": 1}


@pytest.mark.parametrize(
    "endless",
    [
        lambda curves: rowave.detect(curves, **SLOW),
        lambda _: rowave.train(events=10**9),
    ],
)
def test_another_thread_runs_meanwhile_and_ctrl_c_interrupts(endless):
    """The timer can only send its signal if the GIL is free, and the work would take minutes."""
    table = pa.table(
        {"id": np.repeat(np.arange(800), 5000), "time": np.arange(4e6), "mag": np.sin(np.arange(4e6))}
    )
    # A job that a shell starts in the background ignores the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        endless(table)


def test_the_extras_are_not_imported():
    script = "import sys, rowave; assert not {'dask', 'matplotlib', 'lsdb', 'astropy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    "dec", [[-999.0, 20.0, 21.0], [-999, 20, 21], ["-999", "+20:00:00", "21"], ["nan", "20", ""]]
)
def test_a_position_is_the_first_that_is_not_missing(dec):
    table = {"id": ["a"] * 3, "mjd": [1.0, 2.0, 3.0], "mag": [15.1, 15.2, 15.3], "ra": [10.0] * 3, "dec": dec}
    assert rowave.detect(table)["dec"].to_pylist() == [20.0]


def test_text_that_is_no_coordinate_gets_a_warning():
    table = {"id": ["a"] * 2, "mjd": [1.0, 2.0], "mag": [15.1, 15.2], "ra": ["10"] * 2, "dec": ["north"] * 2}
    with pytest.warns(UserWarning, match="no position on the sky"):
        rowave.detect(table)
