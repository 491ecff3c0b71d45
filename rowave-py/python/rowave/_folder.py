"""The folder of a distributed run: which files in it are rowave's, and which are this run's."""

import contextlib
import json
import re
import uuid
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

_RESULTS = re.compile(r"results-(\d{6,})\.parquet")
_MOST_REMOVED = 10_000
# The second kind are those that releases without a mark for each run have left.
_SCRATCH = re.compile(
    r"\.?run-[0-9a-f]{32}-.*|\.tmp\w{6}|(part|rest|joined|split|rows)-[\d-]+(\.parquet|\.npy)?"
)


def _holds_results(path: Path) -> bool:
    try:
        metadata = pyarrow.parquet.read_metadata(path).metadata or {}
        return b"rowave.part_version" not in metadata and "preset" in json.loads(metadata[b"rowave.settings"])
    except (OSError, KeyError, ValueError, pa.ArrowException):
        return False


def _numbered(folder: Path) -> list[Path]:
    """Partitions count from 0, and some may have been removed. A far larger number is a date or the like."""
    numbers = sorted(
        int(own[1]) for path in folder.glob("results-*") if (own := _RESULTS.fullmatch(path.name))
    )
    own_numbers = (number for number in numbers if number < len(numbers) + _MOST_REMOVED)
    return [path for number in own_numbers if (path := folder / f"results-{number:06}.parquet").exists()]


class Folder:
    """Workers write only scratch files that bear their run's name, so late tasks reach no other run."""

    def __init__(self, path: Path) -> None:
        self._path, self._work, self._mark = path, path / "_parts", f"run-{uuid.uuid4().hex}-"
        self.earlier = _numbered(path)
        """The files that have the names of results."""

    def claim(self, overwrite: bool) -> None:
        """Raises FileExistsError unless all that would be replaced is results, and may be."""
        for path in self.earlier:
            if not _holds_results(path):
                raise FileExistsError(
                    f"{path} would be overwritten, and is no result of rowave's. Choose another folder."
                )
        if self.earlier and not overwrite:
            raise FileExistsError(f"{self._path} already holds results. Pass overwrite=True to replace them.")
        self._work.mkdir(parents=True, exist_ok=True)

    def scratch(self, kind: str, number: int, suffix: str = ".parquet") -> Path:
        return self._work / f"{self._mark}{kind}-{number:06}{suffix}"

    def publish(self, written: list[Path]) -> list[Path]:
        """Makes results of these scratch files. The earlier ones go first, so that two runs never mix."""
        for path in self.earlier:
            path.unlink(missing_ok=True)
        return [
            path.replace(self._path / f"results-{number:06}.parquet") for number, path in enumerate(written)
        ]

    def tidy(self, of_all_runs: bool) -> None:
        # A task that is still running may add or remove a file meanwhile.
        with contextlib.suppress(OSError):
            for path in self._work.iterdir():
                if _SCRATCH.fullmatch(path.name) and (of_all_runs or self._mark in path.name):
                    path.unlink(missing_ok=True)
            self._work.rmdir()
