"""The pages that the command writes."""

import html
import os
from dataclasses import dataclass, field

import pyarrow as pa

from ._paths import local_path

# In a notebook the page may run its script, save labels and open links, and cannot reach the notebook.
_ALLOWED = "allow-scripts allow-downloads allow-popups allow-popups-to-escape-sandbox"


def framed(page: str) -> str:
    """A whole page, as part of a notebook."""
    return (
        f'<iframe srcdoc="{html.escape(page)}" sandbox="{_ALLOWED}" '
        'style="width: 100%; height: 1000px; border: 0"></iframe>'
    )


@dataclass(frozen=True, eq=False)
class Report:
    """The page in which candidates are vetted. A notebook shows it."""

    html: str = field(repr=False)
    results: pa.Table = field(repr=False)
    """What :func:`detect` returns."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the page, which needs no other file."""
        local_path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        return framed(self.html)
