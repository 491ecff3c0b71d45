import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from astropy import units
from astropy.table import Column, MaskedColumn
from astropy.time import Time
from astropy.utils.masked import Masked
from matplotlib.figure import Figure

import rowave

DATA = Path(__file__).parents[2] / "rowave-pipeline/tests/data"
TIME = np.arange(58000.0, 58400.0)
MAG = np.round(64 * (18 - 1 / (1 + ((TIME - 58150) / 8) ** 2) + 0.05 * np.sin(TIME**2))) / 64


def test_it_agrees_with_rowavedt():
    lens = pd.read_csv(DATA / "curves.csv").query("id == 'lens'")
    with (DATA / "expected.csv").open() as file:
        expected = next(row for row in csv.DictReader(file) if row["id"] == "lens")
    fit = rowave.fit_curve(lens.time, lens.mag, preset="paper")
    assert fit.llr == pytest.approx(float(expected["llr"]), abs=0.02)
    assert fit.features["cusum"] == pytest.approx(float(expected["cusum"]), abs=0.005)
    assert fit.coefficients == pytest.approx([float(expected[f"beta_{j}"]) for j in range(128)], abs=2e-3)
    assert np.median(np.abs(fit.value - fit.fitted)) < fit.sigma < np.std(fit.value - fit.trend)


@pytest.mark.parametrize(
    "wrap",
    [
        list,
        tuple,
        pd.Series,
        pa.array,
        Column,
        lambda x: x.astype("f4"),
        lambda x: x.astype(">f8"),
        lambda x: x * units.one,
    ],
)
def test_anything_like_an_array(wrap):
    assert rowave.fit_curve(wrap(TIME), wrap(MAG)).llr == rowave.fit_curve(TIME, MAG).llr


@pytest.mark.parametrize(
    "mask",
    [
        np.ma.masked_array,
        MaskedColumn,
        Masked,
        pa.array,
        lambda x, mask: pd.Series(x, dtype="Float64").mask(mask),
    ],
)
def test_masked_points_are_left_out(mask):
    hidden = TIME % 7 == 0
    fit = rowave.fit_curve(TIME, mask(np.where(hidden, 5.0, MAG), mask=hidden))
    assert (fit.llr, fit.n_dropped) == (rowave.fit_curve(TIME[~hidden], MAG[~hidden]).llr, hidden.sum())


def test_dates_are_modified_julian_dates():
    dates, expected = Time(TIME, format="mjd"), rowave.fit_curve(TIME, MAG).t_peak
    assert expected == pytest.approx(58150, abs=0.5)
    for time in (dates, dates.datetime64):
        assert rowave.fit_curve(time, MAG).t_peak == pytest.approx(expected, abs=1e-6)


def test_bad_input_is_an_ordinary_exception():
    for arguments, options, kind, message in [
        ((TIME[:5], MAG[:5]), {}, ValueError, "5 points"),
        ((TIME, MAG[:-1]), {}, ValueError, "400 times but 399 values"),
        ((TIME, [MAG]), {}, ValueError, "one dimension"),
        ((TIME, MAG), {"preset": "fast"}, ValueError, "survey, paper"),
        ((TIME, MAG), {"colour": 1}, TypeError, "no option `colour`"),
        ((TIME, MAG), {"model": "absent.json"}, FileNotFoundError, "absent.json"),
    ]:
        with pytest.raises(kind, match=message):
            rowave.fit_curve(*arguments, **options)


@pytest.mark.parametrize("values", ["mag", "flux"])
def test_only_magnitudes_are_plotted_upside_down(values):
    ax = rowave.fit_curve(TIME, MAG, np.full(400, 0.03), values=values).plot(Figure().subplots())
    assert ax.yaxis_inverted() == (values == "mag")
    assert {"trend", "full fit"} <= set(ax.get_legend_handles_labels()[1])


def test_a_unit_says_what_the_values_are():
    kinds = [rowave.fit_curve(TIME, MAG * unit).values for unit in (units.Jy, units.mag, units.ABmag)]
    assert kinds == ["flux", "mag", "mag"]
    with pytest.warns(UserWarning, match="assumed"):
        rowave.detect({"time": TIME, "value": MAG}, tau=0.1)
