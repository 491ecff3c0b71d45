"""The examples of docs/python.md, run as a reader would."""

import re
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq


def test_the_guides_examples_run(tmp_path):
    guide = (Path(__file__).parents[2] / "docs/python.md").read_text()
    blocks = re.findall(r"```python\n(.*?)```", guide, re.DOTALL)
    for script in ("\n".join(blocks[:-1]), blocks[-1]):
        (tmp_path / "example.py").write_text(script)
        subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)
    assert "<svg" in (tmp_path / "report.html").read_text()
    assert (tmp_path / "model.json").exists()
    assert sum(pq.read_table(tmp_path / "results")["candidate"].to_pylist()) >= 5
