"""Whole jobs, from file to Parquet, beside the last release and light-curve: `benches/run jobs`.

The sides are timed in turn on one thread, by processor time, and the median of the rounds is reported.
light-curve is given the curves in memory, and only extracts features. The real sets are taken from
`../shared/surveys` where that exists.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from compare import basic_features
from surveys import TARGET, Bench

REAL = TARGET.parents[1] / "shared" / "surveys"
# light-curve's features need so many points.
FEWEST = 5


def peer(table: pa.Table) -> Callable[[], float]:
    """What times light-curve on each band of each object."""
    table = table.drop_null().sort_by([(name, "ascending") for name in ("id", "band", "time")])
    ids, bands = (table[name].combine_chunks().dictionary_encode().indices for name in ("id", "band"))
    starts = np.flatnonzero((np.diff(ids) != 0) | (np.diff(bands) != 0)) + 1
    # Views of one array would make it check each against all the others.
    columns = (map(np.copy, np.split(table[name].to_numpy(), starts)) for name in ("time", "mag", "mag_err"))
    curves, extractor = (
        [curve for curve in zip(*columns, strict=True) if len(curve[0]) >= FEWEST],
        basic_features(),
    )

    def seconds() -> float:
        start = time.process_time()
        extractor.many(curves, sorted=True, check=False, n_jobs=1, fill_value=np.nan)  # type: ignore[attr-defined]
        return time.process_time() - start

    return seconds


def whole_jobs(bench: Bench, count: int) -> None:
    bench.write("long.parquet", bench.quiet(10_000, 1, 900))
    short = bench.quiet(50_000, 2, 40)
    bench.write("short.parquet", short)
    bench.write("by-time.parquet", short.sort_by("time"))
    # Each job's arguments, and those that the release lacks.
    jobs = {"long.parquet --preset paper": ""}
    jobs |= dict.fromkeys(["long.parquet", "short.parquet", "by-time.parquet"], "--rows screened")
    real = [REAL / f"{name}.parquet" for name in ("sdss-quasar", "roman-simulated")]
    jobs |= {str(path): "" for path in real if path.exists()}
    for job, newer in jobs.items():
        table = pq.read_table(bench.folder / job.split()[0])
        command, light_curve = f"detect {job} --out results.parquet --threads", peer(table)
        rounds = [
            (
                bench.run(f"rowave {command} 1 {newer}"),
                bench.run(f"rowave {command} 2 {newer}"),
                bench.run(f"released {command} 1"),
                light_curve(),
            )
            for _ in range(count)
        ]
        figures = [
            (
                one.processor,
                released.processor / one.processor,
                other / one.processor,
                two.seconds / one.seconds,
                two.processor / two.seconds / 2,
            )
            for one, two, released, other in rounds
        ]
        seconds, of_release, of_peer, share, busy = map(statistics.median, zip(*figures, strict=True))
        print(
            f"{Path(job).name} {newer}: {1e3 * seconds / len(table['id'].unique()):.3f} ms an object, "
            f"{of_release:.2f} times the release's speed and {of_peer:.2f} times light-curve's. "
            f"Two threads take {share:.2f} of the time, and are busy for {busy:.0%} of it.",
            flush=True,
        )


def growth(bench: Bench) -> None:
    """Of time with the points of a dense record that has a lens, and of memory with the objects."""
    for points in (4_000, 40_000, 400_000):
        objects, times = 800_000 // points, np.linspace(0, 100, points)
        u = np.hypot(0.2, (times - 40) / 5)
        lens = 18 - 2.5 * np.log10((u * u + 2) / (u * np.hypot(u, 2)))
        columns = {
            "id": np.arange(objects).repeat(points),
            "time": np.tile(times, objects),
            "mag": np.tile(lens, objects) + 0.01 * bench.random.standard_t(5, objects * points),
        }
        pq.write_table(pa.table(columns), bench.folder / "lenses.parquet")
        cost = bench.run("rowave detect lenses.parquet --threads 1 --out results.parquet")
        print(f"lenses of {points} points: {1e6 * cost.processor / (objects * points):.1f} µs a point")
    for objects in (20_000, 200_000):
        bench.write("many.parquet", bench.quiet(objects, 2, 20))
        cost = bench.run("rowave detect many.parquet --rows screened --out results.parquet")
        print(f"{objects} objects: {cost.megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--released", type=Path, default=TARGET / "released/target/release/rowave")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(TARGET / "release/rowave", arguments.released.absolute(), Path(folder), 1.0)
        whole_jobs(bench, arguments.rounds)
        growth(bench)


if __name__ == "__main__":
    main()
