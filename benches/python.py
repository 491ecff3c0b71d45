"""Measures Python against the command, and two Dask workers against one: `benches/run python`."""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pyarrow.parquet
from dask.distributed import Client, LocalCluster

import rowave
import rowave.dask

FILES = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rowave", type=Path, default=Path(__file__).parents[1] / "target/release/rowave")
    parser.add_argument("--curves", type=int, default=40_000)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()

    def cluster(workers: int) -> LocalCluster:
        return LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)

    with tempfile.TemporaryDirectory() as scratch, cluster(1) as one, cluster(2) as two:
        folder, out = Path(scratch, "in"), Path(scratch, "out")
        folder.mkdir()
        for seed in range(FILES):
            curves, _ = rowave.simulate(options.curves // FILES, seed=seed, cadence="eros2", points=900)
            pyarrow.parquet.write_table(curves, folder / f"{seed}.parquet", use_dictionary=["id", "band"])
        table = pyarrow.parquet.read_table(folder)
        frame = table.to_pandas()

        def on(workers: LocalCluster) -> None:
            with Client(workers):
                rowave.dask.detect(folder, out, overwrite=True)

        command = [options.rowave, "detect", folder, "--quiet", "--threads", "1", "--out", f"{out}.parquet"]
        jobs: dict[str, Callable[[], object]] = {
            "command": lambda: subprocess.run(command, check=True),
            "Python, files": lambda: rowave.detect(folder, threads=1),
            "Python, Arrow": lambda: rowave.detect(table, threads=1),
            "Python, pandas": lambda: rowave.detect(frame, threads=1),
            "one worker": lambda: on(one),
            "two workers": lambda: on(two),
        }
        seconds: dict[str, list[float]] = {name: [] for name in jobs}
        for _ in range(options.rounds):
            for name, job in jobs.items():
                start = time.perf_counter()
                job()
                seconds[name].append(time.perf_counter() - start)

    for name, times in seconds.items():
        print(f"{1e3 * statistics.median(times) / options.curves:9.4f} ms  {name}")
    pairs = [("command", name, "at least 0.8") for name in jobs if name.startswith("Python")]
    for slow, fast, target in [*pairs, ("one worker", "two workers", "at least 1.7")]:
        ratios = sorted(a / b for a, b in zip(seconds[slow], seconds[fast], strict=True))
        spread = f"({ratios[0]:.2f} to {ratios[-1]:.2f})"
        print(f"{statistics.median(ratios):7.2f} {spread:20}{slow} / {fast}   {target}")


if __name__ == "__main__":
    main()
