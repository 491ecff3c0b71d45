"""Measures rowave against the paper's algorithm on dense OpenBLAS, in one run: `benches/run`.

Every figure is a ratio of two things that were timed in turn on the same machine. Each is timed in several
rounds, and the median of the rounds' ratios is reported, so a busy neighbour slows both sides alike.
"""

import argparse
import platform
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import light_curve
import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import NDArray
from scipy.linalg import blas, lapack
from threadpoolctl import threadpool_info, threadpool_limits

Floats = NDArray[np.float64]
Curve = tuple[Floats, Floats, Floats]

POINTS = 900
NU, TAU, CELLS, COLUMNS, TREND = 5.0, 0.01, 2048, 128, 8
SYMMLET_4 = np.array(
    [-0.07576571, -0.02963553, 0.49761867, 0.80373875, 0.29785780, -0.09921954, -0.01260397, 0.03222310]
)


def symmlet_basis() -> Floats:
    """The 128 lowest-frequency columns of the periodic Symmlet-4 basis on 2048 cells."""
    basis = np.eye(CELLS, COLUMNS)
    for level in range(1, CELLS.bit_length()):
        n, k = 2**level, np.arange(2 ** (level - 1))
        smooth, detail = basis[: n // 2].copy(), basis[n // 2 : n].copy()
        basis[:n] = 0.0
        for m in range(8):
            basis[(2 * k + m) % n] += SYMMLET_4[m] * smooth
            basis[(2 * k + m - 6) % n] += (-1) ** m * SYMMLET_4[7 - m] * detail
    return basis


def dense_fit(design: Floats, value: Floats) -> float:
    """The paper's EM with rowavedt's stopping rule. Returns the log-likelihood."""
    n, size = design.shape
    prior, weight, last = np.r_[0.0, np.full(size - 1, TAU)], np.ones(n), -np.inf
    while True:
        root = np.sqrt(weight)
        weighted = design * root[:, None]
        gram = blas.dsyrk(1.0, weighted.T)
        gram[np.diag_indices(size)] += prior
        beta = lapack.dposv(gram, weighted.T @ (root * value), overwrite_a=True)[1]
        squares, penalty = (value - design @ beta) ** 2, prior @ beta**2
        variance = (weight @ squares + penalty) / (weight.sum() + prior.sum())
        weight = (NU + 1) / (NU + squares / variance)
        likelihood = -(NU + 1) / 2 * np.log1p(squares / (NU * variance)).sum() - n / 2 * np.log(variance)
        posterior = likelihood - penalty / (2 * variance) - (size - 1) / 2 * np.log(variance / TAU)
        if posterior - last < 1e-9 * abs(posterior):
            return float(likelihood)
        last = posterior


def dense_llr(basis: Floats, curve: Curve) -> float:
    times, value, _ = curve
    design = basis[((times - times[0]) / np.ptp(times) * (CELLS - 1) + 0.5).astype(int)]
    return 2 * (dense_fit(design, value) - dense_fit(design[:, :TREND].copy(), value))


def basic_features() -> Callable[..., object]:
    """Those of the `light-curve` package that need no periodogram and no fit of a model."""
    names = (
        "Amplitude AndersonDarlingNormal BeyondNStd Cusum Eta EtaE InterPercentileRange Kurtosis LinearFit "
        "LinearTrend MagnitudePercentageRatio MaximumSlope Mean MedianAbsoluteDeviation "
        "MedianBufferRangePercentage PercentAmplitude ReducedChi2 Skew StandardDeviation "
        "StetsonK WeightedMean"
    )
    extractor: Callable[..., object] = light_curve.Extractor(
        *(getattr(light_curve, name)() for name in names.split())
    )
    return extractor


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


class Bench:
    """The workload on disk, and the command that is timed on it."""

    def __init__(self, rowave: Path, folder: Path, count: int) -> None:
        self.rowave, self.folder, self.count = rowave, folder, count
        for name, curves, points in [
            ("usual.parquet", count, POINTS),
            ("usual.csv", count, POINTS),
            ("fewer.parquet", count // 10, POINTS),
            ("longer.parquet", count // 10, 10 * POINTS),
        ]:
            self.run(f"simulate --nulls {curves} --points {points} --cadence eros2 --out {name}")
        self.table = pyarrow.parquet.read_table(folder / "usual.parquet")
        # As surveys publish them: written by another library, and with the digits that are measured.
        digits = {"time": 5, "mag": 3, "mag_err": 3}
        rounded = pa.table({name: self.table[name].to_numpy().round(digits[name]) for name in digits})
        published = rounded.add_column(0, "id", self.table["id"])
        bare = pyarrow.csv.WriteOptions(quoting_style="none")
        pyarrow.parquet.write_table(published, folder / "rounded.parquet")
        pyarrow.csv.write_csv(published, folder / "rounded.csv", bare)
        (folder / "small").mkdir()
        for index in range(count):
            pyarrow.csv.write_csv(rounded.slice(index * POINTS, POINTS), folder / f"small/{index}.csv", bare)

    def run(self, arguments: str, program: Path | None = None) -> None:
        subprocess.run([program or self.rowave, "--quiet", *arguments.split()], cwd=self.folder, check=True)

    def detect_with(self, program: Path, source: str, flags: str = "--preset paper") -> float:
        """The same as `detect` on one thread, by another build."""
        return (
            seconds(lambda: self.run(f"detect {source} {flags} --threads 1 --out 0.parquet", program))
            / self.count
        )

    def detect(self, source: str, flags: str = "--preset paper", threads: int = 1, copies: int = 1) -> float:
        """The seconds that whole processes take, side by side, for each curve of the usual workload."""
        # The baseline works in memory, so the input should be in the page cache.
        path = self.folder / source
        for file in path.iterdir() if path.is_dir() else [path]:
            file.read_bytes()
        jobs = [f"detect {source} {flags} --threads {threads} --out {copy}.parquet" for copy in range(copies)]
        with ThreadPoolExecutor(copies) as pool:
            return seconds(lambda: list(pool.map(self.run, jobs))) / (copies * self.count)

    def curves(self, count: int) -> list[Curve]:
        first = self.table.slice(0, count * POINTS)
        columns = (first[name].to_numpy().reshape(count, POINTS) for name in ("time", "mag", "mag_err"))
        return list(zip(*columns, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    target = Path(__file__).parents[1] / "target"
    parser.add_argument("--rowave", type=Path, default=target / "release/rowave")
    parser.add_argument("--released", type=Path, default=target / "released/target/release/rowave")
    parser.add_argument("--curves", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    released = options.released.resolve()

    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        bench = Bench(options.rowave.resolve(), Path(folder), options.curves)
        basis, curves, features = symmlet_basis(), bench.curves(min(50, options.curves)), basic_features()
        bench.detect("usual.parquet")
        ours = pyarrow.parquet.read_table(Path(folder) / "0.parquet")["llr"].to_numpy()
        gap = statistics.median(
            abs(dense_llr(basis, curve) - llr) for curve, llr in zip(curves, ours, strict=False)
        )
        if gap > 0.02:
            raise SystemExit(f"the two sides do not compute the same thing: llr differs by {gap}")

        # The two sides of a ratio stand near each other.
        timers: dict[str, Callable[[], float]] = {
            "light-curve": lambda: (
                seconds(lambda: [features(*c) for c in 100 * curves]) / (100 * len(curves))
            ),
            "released, survey": lambda: bench.detect_with(released, "usual.parquet", ""),
            "survey": lambda: bench.detect("usual.parquet", ""),
            "baseline": lambda: seconds(lambda: [dense_llr(basis, curve) for curve in curves]) / len(curves),
            "paper": lambda: bench.detect("usual.parquet"),
            "released, paper": lambda: bench.detect_with(released, "usual.parquet"),
            "two threads": lambda: bench.detect("usual.parquet", threads=2),
            "two processes": lambda: bench.detect("usual.parquet", copies=2),
            "CSV": lambda: bench.detect("usual.csv"),
            "rounded Parquet": lambda: bench.detect("rounded.parquet"),
            "rounded CSV": lambda: bench.detect("rounded.csv"),
            "released, rounded CSV": lambda: bench.detect_with(released, "rounded.csv"),
            "small files": lambda: bench.detect("small"),
            "small files, two threads": lambda: bench.detect("small", threads=2),
            "a tenth of the curves": lambda: bench.detect("fewer.parquet"),
            "a tenth, of 9000 points": lambda: bench.detect("longer.parquet"),
        }
        if Path("/proc/cpuinfo").exists() and "avx2" in Path("/proc/cpuinfo").read_text():
            timers["paper, AVX2"] = lambda: bench.detect(
                "usual.parquet", "--preset paper --instructions avx2"
            )
        rounds = [{name: timer() for name, timer in timers.items()} for _ in range(options.rounds)]

    kernels = {library.get("architecture") for library in threadpool_info()}
    print(f"{platform.machine()}, OpenBLAS kernels {kernels}, median llr difference {gap:.1e}\n")
    for name in timers:
        print(f"{1e3 * statistics.median(times[name] for times in rounds):9.4f} ms  {name}")
    print()
    for slow, fast, aim in [
        ("baseline", "paper", "at least 330"),
        ("baseline", "survey", "at least 150"),
        ("released, paper", "paper", "at least 1.4"),
        ("released, survey", "survey", "at least 1.15"),
        ("released, rounded CSV", "rounded CSV", "at least 1"),
        ("baseline", "paper, AVX2", ""),
        ("light-curve", "paper", ""),
        ("light-curve", "survey", ""),
        ("CSV", "paper", "at most 2"),
        ("rounded CSV", "rounded Parquet", "at most 2"),
        ("paper", "two threads", "at least 1.8"),
        ("paper", "two processes", "what the machine's second core gives"),
        ("small files", "small files, two threads", "at least 1.8"),
        ("paper", "a tenth of the curves", "at most 11"),
        ("a tenth, of 9000 points", "a tenth of the curves", "at most 11"),
    ]:
        if fast in timers:
            ratios = sorted(times[slow] / times[fast] for times in rounds)
            spread = f"({ratios[0]:.2f} to {ratios[-1]:.2f})"
            print(f"{statistics.median(ratios):7.2f} {spread:20}{slow} / {fast}   {aim}")


if __name__ == "__main__":
    main()
