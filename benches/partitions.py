"""A run of many partitions on two Dask workers, with the client's memory: `benches/run partitions`.

Half of the objects lie in two partitions, so every partition is also moved.
"""

import argparse
import os
import resource
import tempfile
import threading
import time

import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.distributed import Client, LocalCluster

import rowave.dask

POINTS = 40


def partition(number: int) -> pd.DataFrame:
    """The late half of one object, a whole one, and the early half of the next."""
    rows = np.arange(2 * POINTS) + 2 * POINTS * number + POINTS // 2
    magnitudes = np.random.default_rng(number).normal(17, 0.05, len(rows))
    return pd.DataFrame({"id": rows // POINTS, "time": rows % POINTS * 1.0, "mag": magnitudes})


def measure(partitions: int) -> None:
    with tempfile.TemporaryDirectory() as out:
        counts, is_done = [0], threading.Event()

        def count_files() -> None:
            while not is_done.wait(0.5):
                counts.append(sum(len(files) for _, _, files in os.walk(out)))

        threading.Thread(target=count_files, daemon=True).start()
        start = time.perf_counter()
        results = rowave.dask.detect(dd.from_map(partition, range(partitions)), out)
        seconds = time.perf_counter() - start
        is_done.set()
    assert results.objects == 2 * partitions + 1
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(
        f"{partitions} partitions: {1e3 * seconds / partitions:.1f} ms and {max(counts) / partitions:.1f} "
        f"files each. The client, with the scheduler, has taken {megabytes:.0f} MB.",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--partitions", type=int, default=10_000)
    partitions = parser.parse_args().partitions
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster):
        measure(partitions // 10)
        measure(partitions)


if __name__ == "__main__":
    main()
