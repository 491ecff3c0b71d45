"""Measures the lens fit against SciPy, MulensModel and pyLIMA, in one run: `benches/run lens`.

rowave searches for the event itself. The others start from within a tenth of the truth.
"""

import contextlib
import io
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import MulensModel
import numpy as np
from numpy.typing import NDArray
from pyLIMA import event, telescopes
from pyLIMA.fits import LM_fit
from pyLIMA.models import PSPL_model
from scipy import optimize

Floats = NDArray[np.float64]
POINTS, CURVES, ROUNDS, EPOCH = 800, 20, 5, 2_458_000.0
OURS = Path(__file__).parents[1] / "target/release/examples/lens"


@dataclass
class Curve:
    time: Floats
    flux: Floats
    error: Floats
    start: list[float]
    """`t0`, `u0` and `tE`."""


def magnification(times: Floats, t0: float, u0: float, te: float) -> Floats:
    square = u0**2 + ((times - t0) / te) ** 2
    return np.asarray((square + 2) / np.sqrt(square * (square + 4)))


def simulate(random: np.random.Generator) -> Curve:
    times = EPOCH + np.sort(random.uniform(0, 1000, POINTS))
    t0, u0, te = EPOCH + random.uniform(200, 800), random.uniform(0.05, 0.5), random.uniform(10, 50)
    flux = 700 * magnification(times, t0, u0, te) + 300
    error = 0.6 * np.sqrt(flux)
    return Curve(times, random.normal(flux, error), error, [t0 + 0.1 * te * u0, 1.1 * u0, 0.9 * te])


def by_scipy(curve: Curve) -> float:
    def residuals(p: Floats) -> Floats:
        model: Floats = p[3] * magnification(curve.time - EPOCH, p[0], p[1], p[2]) + p[4]
        return (model - curve.flux) / curve.error

    t0, u0, te = curve.start
    return float(optimize.least_squares(residuals, [t0 - EPOCH, u0, te, 770, 230]).x[2])


def by_mulens_model(curve: Curve) -> float:
    names = ("t_0", "u_0", "t_E")
    data = MulensModel.MulensData([curve.time, curve.flux, curve.error], phot_fmt="flux")
    lens = MulensModel.Event(data, MulensModel.Model(dict(zip(names, curve.start, strict=True))))

    def chi2(p: Floats) -> float:
        for name, value in zip(names, (EPOCH + p[0], p[1], abs(p[2])), strict=True):
            setattr(lens.model.parameters, name, value)
        return float(lens.get_chi2())

    return float(
        optimize.minimize(chi2, [curve.start[0] - EPOCH, *curve.start[1:]], method="Nelder-Mead").x[2]
    )


def by_pylima(curve: Curve) -> float:
    with contextlib.redirect_stdout(io.StringIO()):
        lens = event.Event()
        lens.telescopes.append(
            telescopes.Telescope(
                name="one",
                lightcurve=np.c_[curve.time, curve.flux, curve.error],
                lightcurve_names=["time", "flux", "err_flux"],
                lightcurve_units=["JD", "W/m^2", "W/m^2"],
            )
        )
        fit = LM_fit.LMfit(PSPL_model.PSPLmodel(lens))
        fit.model_parameters_guess = list(curve.start)
        fit.fit()
    return float(fit.fit_results["best_model"][2])


def by_rowave(curves: list[Curve]) -> list[float]:
    lines = (" ".join(map(str, np.c_[curve.time, curve.flux, curve.error].ravel())) for curve in curves)
    done = subprocess.run([OURS], input="\n".join(lines), capture_output=True, text=True, check=True)
    return [float(word) for word in done.stdout.split()]


def main() -> None:
    random = np.random.default_rng(0)
    curves = [simulate(random) for _ in range(CURVES)]
    peers: dict[str, Callable[[Curve], float]] = {
        "SciPy": by_scipy,
        "MulensModel": by_mulens_model,
        "pyLIMA": by_pylima,
    }
    for name, peer in peers.items():
        peer(curves[0])
        rounds = []
        for _ in range(ROUNDS):
            seconds, *ours = by_rowave(curves)
            start = time.perf_counter()
            theirs = [peer(curve) for curve in curves]
            rounds.append(((time.perf_counter() - start) / CURVES, seconds))
        slow, fast = (1e3 * statistics.median(side) for side in zip(*rounds, strict=True))
        ratio = statistics.median(a / b for a, b in rounds)
        gap = np.median(np.abs(np.divide(theirs, ours) - 1))
        print(f"{name:12}{slow:8.2f} ms, rowave {fast:.3f} ms: {ratio:.1f} times. tE differs by {gap:.2%}")


if __name__ == "__main__":
    main()
