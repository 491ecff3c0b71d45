"""Whole jobs, from file to Parquet, beside the last release: `benches/run jobs`.

The two are timed in turn on one thread, by processor time, and the median of the rounds is reported.
The real sets are taken from `../shared/surveys` where that exists.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from surveys import TARGET, Bench

REAL = TARGET.parents[1] / "shared" / "surveys"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--released", type=Path, default=TARGET / "released/target/release/rowave")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(TARGET / "release/rowave", arguments.released.absolute(), Path(folder), 1.0)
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
            command = f"detect {job} --threads 1 --out results.parquet"
            rounds = [
                (bench.run(f"rowave {command} {newer}").processor, bench.run(f"released {command}").processor)
                for _ in range(arguments.rounds)
            ]
            seconds = statistics.median(own for own, _ in rounds)
            speed = statistics.median(released / own for own, released in rounds)
            print(f"{Path(job).name} {newer}: {seconds:.2f} s, {speed:.2f} times the release's speed")


if __name__ == "__main__":
    main()
