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
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time, TimeDelta
from astropy.utils.masked import Masked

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


@pytest.mark.parametrize("unit", [u.nanomaggy, u.Jy, u.electron / u.s, u.percent, u.ct, u.s**-1, u.Lsun])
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


def test_an_index_that_may_be_no_id_gets_a_warning_or_is_not_used():
    one = frame([0]).reset_index(drop=True)
    with pytest.warns(UserWarning, match="follow one another in time"):
        rowave.detect(pd.concat({"2018": one[:150], "2019": one[150:]}))
    with pytest.warns(UserWarning, match='id_column="region,designation"'):
        rowave.detect(pd.concat({("N", "x"): one, ("N", "y"): one}, names=["region", "designation", None]))
    for index in (pd.Index(np.repeat(["AB", "CD"], 150), name="observer"), [f"{day}.fits" for day in DAYS]):
        assert rowave.detect(one.set_axis(index), segment_column="none")["n_obs"].to_pylist() == [300]
    assert ids_of(frame(["a", "b"]).reset_index(names="own").set_index("own", drop=False)) == ["a", "b"]
    dated = one.rename(columns={"time": "t"}).set_axis(pd.date_range("2020", periods=300))
    assert rowave.detect(dated).equals(rowave.detect(one))


def test_curves_of_a_list_or_a_mapping_stay_apart():
    assert ids_of([frame([0]), frame([0])]) == ["0", "1"]
    assert ids_of({"x": frame(["a"]), "y": frame(["a"]).assign(name="a")}) == ["x", "y"]
    assert ids_of({"x": (DAYS, FLUX * u.Jy), "y": frame([0])}) == ["x", "y"]
    assert ids_of([kepler("1"), frame([0])]) == ["1", "curve 1"]


def test_cells_may_hold_arrays():
    flat, errors = frame(["a", "b"]), 0.01 + DAYS % 2 / 100
    nested = {"id": ["a", "b"], "time": [DAYS] * 2, "flux": [FLUX] * 2, "flux_err": [errors] * 2}
    assert rowave.detect(nested).equals(rowave.detect(flat.assign(flux_err=np.tile(errors, 2))))
    masked = pd.DataFrame(nested | {"flux": [np.ma.array(FLUX, mask=DAYS < 30)] * 2})
    assert rowave.detect(masked)["n_obs"].to_pylist() == [270, 270]


def test_masks_units_of_errors_and_periods():
    assert len(rowave.fit_curve(DAYS, list(Masked(FLUX * u.Jy, DAYS < 30))).time) == 270
    assert rowave.fit_curve(DAYS, FLUX * u.kJy, np.full(300, 0.01) * u.MJy).error == pytest.approx(1e4)
    assert rowave.fit_curve(pd.period_range("2020-01-01", periods=300), FLUX, values="flux").time[0] == 58849
    aside = SkyCoord(alt=DAYS / 4 * u.deg, az=DAYS * u.deg, frame="altaz")
    assert ids_of(QTable({"time": DAYS, "flux": FLUX, "aside": aside})) == ["table"]


def test_as_of_is_one_instant_for_all_missions():
    early = kepler("a")
    late = lk.LightCurve(time=Time(early.time.value, format="btjd"), flux=FLUX, meta={"LABEL": "b"})
    for cutoff, counts in ((early.time[200], [201, 0]), (late.time[200], [300, 201])):
        assert rowave.detect([early, late], as_of=cutoff)["n_obs"].to_pylist() == counts
    for times in (early.time.value, early.time.mjd):
        assert rowave.detect({"time": times, "flux": FLUX}, as_of=early.time[200])["n_obs"].to_pylist() == [
            201
        ]
