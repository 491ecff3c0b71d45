"""Ids, units and times of data in memory, against the same numbers in a plain table or a file."""

import datetime

import astropy.units as u
import lightkurve as lk
import nested_pandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from astropy.table import QTable, Table
from astropy.time import Time, TimeDelta

import rowave

pytestmark = pytest.mark.filterwarnings("error::UserWarning:rowave", "error:.*assumed")

DAYS = np.arange(300.0)
FLUX = 1 + 0.3 / (1 + ((DAYS - 150) / 5) ** 2) + np.random.default_rng(0).normal(0, 0.01, 300)


def frame(ids):
    return pd.DataFrame(
        {"time": np.tile(DAYS, len(ids)), "flux": np.tile(FLUX, len(ids))}, index=np.repeat(ids, 300)
    )


def ids_of(data):
    return rowave.detect(data)["id"].to_pylist()


@pytest.mark.parametrize("name", [None, "designation", "my_star"])
@pytest.mark.parametrize("ids", [["a", "b"], [70, 30], ["a"]])
def test_an_index_is_the_id(name, ids):
    flat = frame(ids).rename_axis(name)
    nested = nested_pandas.NestedFrame(index=pd.Index(ids, name=name)).join_nested(flat, "lc")
    assert ids_of(flat) == ids_of(nested) == list(map(str, ids))


def test_an_index_that_counts_rows_is_no_id():
    one = frame([0]).reset_index(drop=True)
    for data in (
        one,
        one[one.time % 7 > 0],
        one.sample(frac=1, random_state=0),
        pd.concat([one, one.assign(time=DAYS + 300)]),
    ):
        assert rowave.detect(data)["n_obs"].to_pylist() == [len(data)]


@pytest.mark.parametrize("unit", [u.nanomaggy, u.Jy, u.electron / u.s, u.percent, u.ct])
def test_the_unit_of_a_flux_is_known(unit):
    assert rowave.fit_curve(DAYS, 17 * FLUX * unit).direction == "brighter"
    assert rowave.detect(QTable({"time": DAYS, "value": 17 * FLUX * unit}))["direction"].to_pylist() == [
        "brighter"
    ]


@pytest.mark.parametrize(("unit", "factor"), [(u.mag, 1), (u.ABmag, 1), (u.mmag, 1000), ("MAG", 1)])
def test_the_unit_of_a_magnitude_is_known(unit, factor):
    expected = rowave.fit_curve(DAYS, 2 - FLUX, values="mag")
    fit = rowave.fit_curve(DAYS, Table.Column(factor * (2 - FLUX), unit=unit))
    assert (fit.values, fit.direction, fit.amplitude) == (
        "mag",
        "brighter",
        pytest.approx(expected.amplitude),
    )


def test_normalised_flux_is_guessed_to_be_flux():
    with pytest.warns(UserWarning, match="fluxes were assumed"):
        assert rowave.fit_curve(DAYS, FLUX).direction == "brighter"


def test_a_calibrated_flux_gets_no_zero_point(command, tmp_path):
    table = Table({"id": ["a"] * 300, "time": DAYS, "flux": FLUX * u.uJy, "zp": 25 + DAYS % 3})
    table.write(tmp_path / "a.ecsv")
    assert rowave.detect(table).equals(command("detect", tmp_path / "a.ecsv"))
    assert rowave.detect(table).equals(rowave.detect(table["id", "time", "flux"]))


def test_each_kind_of_time_gives_the_same_fit():
    dates = Time(58849 + DAYS, format="mjd")
    kinds = {
        58849: [dates, list(dates), [datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in DAYS]],
        0: [
            TimeDelta(DAYS, format="jd"),
            pd.to_timedelta(DAYS, "D"),
            [datetime.timedelta(day) for day in DAYS],
        ],
    }
    for zero, times in kinds.items():
        for time in times:
            assert np.array_equal(rowave.fit_curve(time, FLUX, values="flux").time, zero + DAYS)


def kepler(label, start=0.0, level=1.0, **meta):
    time = Time(start + 130.3 + DAYS, format="bkjd", scale="tdb")
    return lk.LightCurve(
        time=time, flux=level * FLUX, flux_err=level * np.full(300, 0.01), meta={"LABEL": label, **meta}
    )


def test_as_of_takes_a_curves_own_time():
    curve = kepler("KIC 1")
    for cutoff in (
        curve.time[200],
        curve.time[200].value,
        curve.time[200].mjd,
        Time(curve.time[200], format="jd"),
    ):
        assert rowave.detect(curve, as_of=cutoff)["n_obs"].to_pylist() == [201]


def test_a_collection_has_an_object_for_each_target():
    curves = [kepler("KIC 1", QUARTER=1), kepler("KIC 2"), kepler("KIC 1", 300, 2, QUARTER=2)]
    results = rowave.detect(lk.LightCurveCollection(curves)).sort_by("id")
    assert results.select(["id", "n_obs"]).to_pydict() == {"id": ["KIC 1", "KIC 2"], "n_obs": [600, 300]}
    assert results.equals(rowave.detect(curves).sort_by("id"))


def test_lists_and_mappings_of_curves_and_lazy_frames():
    table = pa.table({"time": DAYS, "flux": FLUX})
    expected = rowave.detect(frame(["0", "1"]))
    assert rowave.detect([table, table.to_pandas()]).equals(expected)
    assert rowave.detect([(DAYS, FLUX)] * 2, values="flux").equals(expected)
    assert rowave.detect({"0": table, "1": table}).equals(expected)
    assert rowave.detect(pl.from_pandas(frame(["0", "1"]).reset_index(names="id")).lazy()).equals(expected)


def test_image_stamps_do_no_harm():
    plain, stamps = frame(["a"]).reset_index(names="id"), np.zeros((300, 4, 4))
    for data in (plain.assign(stamp=list(stamps)), Table(dict(plain.items()) | {"stamp": stamps})):
        assert rowave.detect(data).equals(rowave.detect(plain))


def test_positions_kept_columns_and_profiles(command, tmp_path):
    table = (
        frame(["a"])
        .reset_index(names="id")
        .rename(columns={"flux": "phot"})
        .assign(ra="12:30:36", dec="-00:30:00", z=0.25)
    )
    table.to_parquet(tmp_path / "a.parquet")
    profile = tmp_path / "own.toml"
    profile.write_text(rowave.inspect(table, value_column="phot", values="flux"))
    results = rowave.detect(table, profile=profile, keep_column=["z"])
    assert results.equals(
        command("detect", tmp_path / "a.parquet", "--profile", profile, "--keep-column", "z")
    )
    assert results.select(["ra", "dec", "z"]).to_pylist() == [
        {"ra": pytest.approx(187.65), "dec": -0.5, "z": "0.25"}
    ]
