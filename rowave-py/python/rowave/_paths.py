"""Paths as users give them."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

# `Path` leaves one slash of a URL's two.
_URL = re.compile(
    r"file:/|[a-z][a-z0-9+.-]+(://|::)|(s3a?|gs|gcs|abfss?|az|hdfs|https?|s?ftp|memory):/", re.IGNORECASE
)


def local_name(path: str | os.PathLike[str]) -> str:
    """The path that a ``file:`` URL stands for, or a path itself. Any other URL raises ValueError."""
    text = str(path) if hasattr(path, "protocol") else os.fspath(path)
    if not _URL.match(text):
        return text
    url = urlsplit(text)
    if url.scheme != "file" or url.netloc not in ("", "localhost") or url.query or url.fragment:
        raise ValueError(
            f"{text} is a URL, and rowave reads and writes only mounted file systems. Give a path."
        )
    return url2pathname(url.path)


def local_path(path: str | os.PathLike[str]) -> Path:
    """The same, from the root, so that it holds wherever a worker has started."""
    return Path(local_name(path)).absolute()


def as_paths(data: Any) -> list[str] | None:
    """`data` as a list of paths, if it is a path or several."""
    items = data if isinstance(data, list | tuple) else [data]
    if all(isinstance(item, str | os.PathLike) for item in items):
        return [local_name(item) for item in items]
    return None
