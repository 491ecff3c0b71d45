import pyarrow.parquet as pq
import pytest
from matplotlib.figure import Figure

import rowave


@pytest.fixture(scope="module")
def lenses():
    return rowave.simulate(events=6, filters=2, magnitudes=(16, 17), max_impact_parameter=0.2, seed=2)


def test_one_object_gets_the_numbers_of_its_rows(lenses, command, tmp_path):
    pq.write_table(lenses[0], tmp_path / "curves.parquet")
    rows = [row for row in command("detect", tmp_path / "curves.parquet").to_pylist() if row["candidate"]]
    assert len(rows) >= 8
    for row in rows:
        fit = rowave.fit_object(lenses[0], row["id"])
        assert (fit.event_class, fit.phase, fit.p_event) == (row["class"], row["phase"], row["p_event"])
        assert fit.lens.parameters == {name: row[f"lens_{name}"] for name in ("t0", "te", "u0")}
        assert fit.lens.source_flux[row["band"]] == row["lens_source_flux"]
        assert fit.probabilities["lens"] == row["p_lens"]


def test_its_plot_has_the_curve_the_event_and_the_residuals(lenses):
    fit = rowave.fit_object(lenses[0], lenses[1]["id"][0].as_py())
    whole, near, left = fit.plot(Figure()).axes
    assert near.get_title() == fit.shapes[fit.shown].description
    assert whole.get_xlim()[1] - whole.get_xlim()[0] > 2 * (near.get_xlim()[1] - near.get_xlim()[0])
    assert all(axes.yaxis_inverted() for axes in (whole, near, left))


def test_the_object_must_be_one(lenses):
    with pytest.raises(ValueError, match="several objects"):
        rowave.fit_object(lenses[0])
    with pytest.raises(ValueError, match="no object `x`"):
        rowave.fit_object(lenses[0], "x")
    flat = rowave.fit_object(lenses[0].slice(0, 1))
    assert flat.shapes == {}
    assert flat.plot(Figure()).axes[1].get_title() == "nothing could be fitted"


def test_each_flare_has_the_numbers_of_its_row_and_a_close_view(flare_stars, command, tmp_path):
    pq.write_table(flare_stars, tmp_path / "curves.parquet")
    table = command("detect", tmp_path / "curves.parquet", "--per", "event")
    assert rowave.detect(flare_stars, per="event").equals(table)
    star = table["id"][0].as_py()
    rows = [row for row in table.to_pylist() if row["id"] == star and row["candidate"]]
    fit = rowave.fit_object(flare_stars, star)
    names = ("log10_p", "t_peak", "t_start", "t_end", "equivalent_duration")
    assert len(rows) > 1
    assert [[getattr(event, name) for name in names] for event in fit.events] == [
        [row[name] for name in names] for row in rows
    ]
    assert len(fit.plot_events(Figure()).axes) == len(rows)
    curve = flare_stars.to_pandas().query("id == @star")
    assert rowave.fit_curve(curve.time, curve.mag, curve.mag_err).t_peak == fit.t_peak
    assert fit.t_peak in [row["t_peak"] for row in rows]
