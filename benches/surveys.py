"""Measures the shapes that real surveys come in, and large screens: `benches/run surveys`.

As in compare.py, the two sides of each ratio are timed in turn, and the median of the rounds is reported.
"""

import argparse
import gzip
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

TARGET = Path(__file__).parents[1] / "target"
Ratios = list[tuple[str, str, str]]
Section = tuple[dict[str, str], Ratios]


@dataclass
class Cost:
    seconds: float
    processor: float
    megabytes: float


class Bench:
    def __init__(self, rowave: Path, released: Path, folder: Path, scale: float) -> None:
        self.programs = {"rowave": rowave, "released": released}
        self.folder, self.scale, self.random = folder, scale, np.random.default_rng(0)

    def run(self, command: str) -> Cost:
        program, *arguments = command.split()
        timer = ["/usr/bin/time", "--format", "%U %S %M", "--output", "cost"]
        start = time.perf_counter()
        subprocess.run([*timer, self.programs[program], "--quiet", *arguments], cwd=self.folder, check=True)
        seconds = time.perf_counter() - start
        user, system, kilobytes = map(float, (self.folder / "cost").read_text().split())
        return Cost(seconds, user + system, kilobytes / 1024)

    def quiet(self, objects: int, bands: int, points: int) -> pa.Table:
        """Quiet stars, grouped by object. Each has one point a night, in one band after another."""
        objects, nights = int(objects * self.scale), bands * points
        dates = 58000 + np.sort(self.random.uniform(0, 1500, nights))
        times = dates + self.random.uniform(0, 0.1, (objects, nights))
        order = np.argsort(np.arange(nights) % bands, kind="stable")
        names = [f"star{number:07}" for number in range(objects)]
        errors = self.random.uniform(0.02, 0.05, objects * nights)
        band = np.tile(order % bands, objects).astype(np.int32)
        return pa.table(
            {
                "id": pa.DictionaryArray.from_arrays(
                    np.arange(objects, dtype=np.int32).repeat(nights), names
                ),
                "band": pa.DictionaryArray.from_arrays(band, list("grizyu")),
                "time": times[:, order].ravel(),
                "mag": 18 + errors * self.random.standard_t(5, objects * nights),
                "mag_err": errors,
            }
        )

    def write(self, name: str, table: pa.Table) -> None:
        plain = table.cast(pa.schema([("id", pa.string()), ("band", pa.string()), *list(table.schema)[2:]]))
        pq.write_table(plain, self.folder / name, use_dictionary=["id", "band"])

    def order(self) -> Section:
        table, nights = self.quiet(100_000, 1, 200), 200
        self.write("grouped.parquet", table)
        by_night = table.take(np.arange(len(table)).reshape(-1, nights).T.ravel())
        self.write("by-time.parquet", by_night)
        (self.folder / "nights").mkdir()
        for night in range(nights):
            self.write(
                f"nights/{night}.parquet", by_night.slice(night * len(table) // nights, len(table) // nights)
            )
        inputs = {
            "grouped": "grouped.parquet",
            "in time order": "by-time.parquet",
            "a file a night": "nights",
        }
        jobs, ratios = {}, []
        for preset in ["survey", "paper"]:
            for name, path in inputs.items():
                jobs[f"{name}, {preset}"] = f"rowave detect {path} --preset {preset}"
            ratios.append((f"in time order, {preset}", f"grouped, {preset}", "at most 2, in 500 MB"))
            ratios.append((f"a file a night, {preset}", f"grouped, {preset}", "at most 2.5"))
        return jobs, ratios

    def sizes(self) -> Section:
        shapes = {
            "900 points": (4000, 1, 900),
            "six bands of 30": (20_000, 6, 30),
            "a tenth of the objects": (2000, 6, 30),
            "a tenth, of ten times the points": (2000, 6, 300),
        }
        jobs = {}
        for number, (name, shape) in enumerate(shapes.items()):
            self.write(f"{number}.parquet", self.quiet(*shape))
            jobs[name] = f"rowave detect {number}.parquet --threads 1"
        for wavelet in ["db2", "sym4", "db6", "db8"]:
            jobs[wavelet] = f"rowave detect 0.parquet --threads 1 --preset paper --wavelet {wavelet}"
        return jobs, [
            ("six bands of 30", "900 points", "at most 2, for as many points"),
            ("six bands of 30", "a tenth of the objects", "at most 11"),
            ("a tenth, of ten times the points", "a tenth of the objects", "at most 11"),
            # A point takes W (W + 3) / 2 multiply-adds, for a width of W.
            *(
                (name, "sym4", f"arithmetic {w * (w + 3) / 70:.2f}")
                for name, w in [("db2", 3), ("db6", 11), ("db8", 15)]
            ),
        ]

    def screen(self) -> Section:
        self.run(f"rowave simulate --nulls {int(99_000 * self.scale)} --points 20 --out stars.parquet")
        self.run(f"rowave simulate --events {int(1000 * self.scale)} --seed 1 --out events.parquet")
        jobs = {}
        for program in self.programs:
            self.run(f"{program} fit stars.parquet events.parquet --out part.parquet")
            part = pq.read_table(self.folder / "part.parquet")
            part = part.take(self.random.permutation(len(part)))
            rows = pq.ParquetFile(self.folder / "part.parquet").metadata.row_group(0).num_rows
            exact = [field.name for field in part.schema if field.type != pa.float64()]
            with pq.ParquetWriter(
                self.folder / f"{program}.parquet", part.schema, use_dictionary=exact
            ) as out:
                for copy in range(100):
                    ids = pa.array(np.arange(len(part)) + 10**12 + copy * len(part)).cast(pa.string())
                    out.write_table(part.set_column(0, "id", ids), rows)
            jobs[f"screen, {program}"] = f"{program} screen {program}.parquet"
        jobs["screen, of the released part"] = "rowave screen released.parquet"
        return jobs, [("screen, released", name, "at least 3") for name in jobs if name != "screen, released"]

    def threads(self) -> Section:
        table = self.quiet(10_000, 1, 900)
        self.write("one.parquet", table)
        rounded = pa.table({name: table[name].to_numpy().round(4) for name in ("time", "mag", "mag_err")})
        pyarrow.csv.write_csv(rounded.add_column(0, "id", table["id"]), self.folder / "one.csv")
        with (
            open(self.folder / "one.csv", "rb") as text,
            gzip.open(self.folder / "one.csv.gz", "wb", 1) as out,
        ):
            shutil.copyfileobj(text, out)
        (self.folder / "small").mkdir()
        for start in range(0, len(table), 900):
            pyarrow.csv.write_csv(rounded.slice(start, 900), self.folder / f"small/{start}.csv")
        inputs = {"Parquet": "one.parquet", "gzipped CSV": "one.csv.gz", "small files": "small"}
        jobs = {
            f"{name}, {n}": f"rowave detect {path} --threads {n}"
            for name, path in inputs.items()
            for n in (1, 2)
        }
        return jobs, [(f"{name}, 1", f"{name}, 2", "2 at best") for name in inputs]


def report(bench: Bench, section: Section, count: int) -> Iterator[str]:
    jobs, ratios = section
    rounds = [
        {name: bench.run(f"{job} --out out.parquet") for name, job in jobs.items()} for _ in range(count)
    ]
    for name, job in jobs.items():
        costs = [own[name] for own in rounds]
        seconds, megabytes = statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs)
        # While one of two threads waits, the other does its share of the work alone.
        alone = statistics.median(2 * c.seconds / c.processor - 1 for c in costs)
        share = (
            f", {alone:.1%} of the work while the other thread waits" if job.endswith("--threads 2") else ""
        )
        yield f"{seconds:7.2f} s {megabytes:5.0f} MB  {name}{share}"
    for slow, fast, target in ratios:
        values = sorted(own[slow].seconds / own[fast].seconds for own in rounds)
        spread = f"({values[0]:.2f} to {values[-1]:.2f})"
        yield f"{statistics.median(values):7.2f} {spread}  {slow} / {fast}   {target}"


def main() -> None:
    sections = ["order", "sizes", "screen", "threads"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sections, default=sections)
    parser.add_argument("--rowave", type=Path, default=TARGET / "release/rowave")
    parser.add_argument("--released", type=Path, default=TARGET / "released/target/release/rowave")
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on the number of objects")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            bench = Bench(options.rowave.resolve(), options.released.resolve(), Path(folder), options.scale)
            print(*report(bench, getattr(bench, name)(), options.rounds), sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
