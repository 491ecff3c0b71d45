"""Writes this folder's files with astropy and pyarrow, to test the readers against other writers."""

from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from astropy.io import fits, votable
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from astropy.utils.masked import Masked

HERE = Path(__file__).parent


def arrays(*rows, dtype=float):
    cells = np.empty(len(rows), dtype=object)
    cells[:] = [np.ma.array(row, dtype=dtype, mask=[False] * len(row)) for row in rows]
    return cells


def write_fits(name, unit, **cards):
    unit.header.update(cards)
    fits.HDUList([fits.PrimaryHDU(), unit]).writeto(HERE / name, overwrite=True)


times, mags = arrays([1.5, 2.5], [], [3.5]), arrays([17, 18], [], [19], dtype="f4")
columns = [
    fits.Column("id", "1A", array=["a", "b", "c"]),
    fits.Column("mjd", "PD()", array=times),
    fits.Column("mag", "QE()", array=mags),
    fits.Column("mag_err", "E", array=[0.5, 0.5, 0.25]),
]
write_fits("heap.fits", fits.BinTableHDU.from_columns(columns))
columns = [
    fits.Column("name", "A5", array=["HD 1", "HD 1", "HD 1"]),
    fits.Column("TIME", "D14.6", array=[1.5, 2.5, 3.5], unit="d"),
    fits.Column("counts", "I4", array=[7, -1, 9], null="-1"),
]
write_fits("ascii.fits", fits.TableHDU.from_columns(columns), TIMEZERO=43200.0, TIMEUNIT="s")
Table({"time": [1.5, 2.5], "flux": [[1.0, 2.0, 3.0]] * 2}).write(HERE / "apertures.fits", overwrite=True)

wide = QTable(
    {
        "time": Time([59000.5, 59001.5], format="mjd"),
        "flux_g": Masked([17.0, 18.0] * u.mag, mask=[False, True]),
        "flux_r": Masked([15.0, 16.0] * u.mag, mask=[True, False]),
    }
)
wide.write(HERE / "masked.parquet", overwrite=True)
wide.write(HERE / "masked.fits", overwrite=True, serialize_method={Masked: "data_mask"})
wide.write(HERE / "masked.ecsv", overwrite=True, serialize_method={Time: "jd1_jd2", Masked: "data_mask"})

long = Table(
    {
        "id": np.array([2**62 + 1] * 3),
        "note": np.array(["", "é", "long text"], dtype=object),
        "band": ["g", "g", "rp"],
        "mjd": [1.5, 2.5, 3.5],
        "counts": MaskedColumn([7, 8, 9], mask=[False, True, False], dtype="i2"),
        "bad": [False, False, False],
    }
)
for form in ("binary", "binary2"):
    document = votable.from_table(long)
    document.get_first_table().fields[4].values.null = -1
    document.to_xml(str(HERE / f"{form}.vot"), tabledata_format=form)
    nested = votable.from_table(Table({"id": ["a", "b", "c"], "mjd": times, "mag": mags}))
    nested.to_xml(str(HERE / f"{form}-arrays.vot"), tabledata_format=form)

pq.write_table(pa.table({"mjd": [1.5], "mag": [17.0]}), HERE / "brotli.parquet", compression="brotli")
pd.DataFrame({"mjd": [1.5, 2.5], "mag": [17.0, 18.0]}, index=["x", "y"]).to_parquet(HERE / "index.parquet")


def point(jd, mag, sign="t"):
    return {
        "jd": jd,
        "fid": 1,
        "magpsf": mag,
        "sigmapsf": mag and 0.1,
        "isdiffpos": mag and sign,
        "diffmaglim": 23.9,
    }


alerts = [
    {"objectId": "a", "candidate": point(2.5, 18.9), "prv_candidates": [point(1.5, None)], "fp_hists": []},
    {
        "objectId": "a",
        "candidate": point(3.5, 21.4, "f"),
        "prv_candidates": [point(1.5, None), point(2.5, 18.90001)],
        "fp_hists": [{"jd": 0.5, "forcediffimflux": 1.0}],
    },
]
pq.write_table(pa.Table.from_pylist(alerts), HERE / "alerts.parquet")
