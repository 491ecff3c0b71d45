import numpy as np
import pytest
import pywt
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression

import rowave


def llr(curves, **options):
    return rowave.detect(curves.slice(0, 3000), "paper", **options)["llr"].to_numpy()


@pytest.mark.parametrize("name", ["haar", "db3", "sym4", "coif2"])
def test_the_taps_of_a_built_in_wavelet_are_that_wavelet(survey, name):
    for taps in (pywt.Wavelet(name), pywt.Wavelet(name).dec_lo, np.array(pywt.Wavelet(name).rec_lo)):
        assert np.array_equal(llr(survey[0], wavelet=taps), llr(survey[0], wavelet=name))


def test_a_long_filter_gives_what_the_dense_solver_does(survey):
    wavelet, sizes = pywt.Wavelet("db14"), {"grid_size": 256, "basis_size": 16, "trend_size": 1}
    with_taps = llr(survey[0], wavelet_filter=wavelet.rec_lo, **sizes)
    assert np.allclose(with_taps, llr(survey[0], wavelet=wavelet, solver="dense", **sizes), atol=1e-2)
    with pytest.raises(ValueError, match="high-pass"):
        llr(survey[0], wavelet=wavelet.rec_hi)


def test_an_array_is_a_basis_as_its_file_is(survey, tmp_path):
    basis = np.cos(np.outer(np.arange(256) + 0.5, np.arange(24)) * np.pi / 256) / 11
    np.savetxt(tmp_path / "basis.txt", basis)
    expected = llr(survey[0], basis_file=tmp_path / "basis.txt")
    assert np.array_equal(llr(survey[0], basis=basis), expected)
    assert not np.allclose(llr(survey[0]), expected)


def test_a_fitted_classifier_gives_its_own_probabilities(survey):
    rows = rowave.detect(survey[0], "paper").to_pandas().query("screened")
    is_event = rows.id.map(survey[1].to_pandas().set_index("id").label) == "event"
    fitted = LogisticRegression().fit(rows[["dv", "cusum"]], is_event)
    found = rowave.detect(survey[0], "paper", model=fitted).to_pandas().query("screened")
    assert np.allclose(found.p_event, fitted.predict_proba(rows[["dv", "cusum"]])[:, 1])
    with pytest.raises(ValueError, match="takes 3 features"):
        rowave.detect(survey[0], "paper", model=LogisticRegression().fit(np.eye(3), [0, 1, 1]))


def test_a_classifier_is_trained_and_saved_and_loaded_only_on_trust(survey, tmp_path):
    forest = RandomForestClassifier(5, random_state=0)
    model = rowave.train(*survey, preset="paper", classifier=forest)
    assert model.cv_auc > 0.9
    model.save(tmp_path / "model.json")
    loaded = rowave.Model.load(tmp_path / "model.json")
    assert rowave.detect(survey[0], model=loaded).equals(rowave.detect(survey[0], model=model))
    with pytest.raises(ValueError, match=r"Model\.load"):
        rowave.detect(survey[0], model=tmp_path / "model.json")
