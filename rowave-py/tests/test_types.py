"""Arrow's types of column, against pyarrow's own conversions."""

import datetime
import decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import rowave

VALUES = [None if i == 5 else (i * i) % 23 for i in range(40)]


def table(**columns):
    return pa.table({"id": ["a"] * 40, "time": np.arange(40.0), "flux": pa.array(VALUES, "f8"), **columns})


@pytest.mark.parametrize(
    "column",
    [
        *(pa.array(VALUES, kind) for kind in ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4"]),
        *(
            pa.array([x if x is None else decimal.Decimal(x) for x in VALUES], kind(7, 2))
            for kind in [pa.decimal32, pa.decimal64, pa.decimal128, pa.decimal256]
        ),
        *(pa.array(VALUES).cast(pa.string()).cast(kind) for kind in [pa.large_string(), pa.string_view()]),
        pa.array(VALUES).cast(pa.string()).dictionary_encode(),
        pa.array(VALUES).dictionary_encode().cast(pa.dictionary(pa.int8(), pa.int64())),
    ],
    ids=lambda column: str(column.type),
)
def test_every_type_of_number(column):
    assert rowave.detect(table(flux=column)).equals(rowave.detect(table()))


@pytest.mark.parametrize(
    ("column", "name"),
    [
        (pa.array([2**64 - 1] * 40, "u8"), "18446744073709551615"),
        (pa.array([-3] * 40, "i1"), "-3"),
        (pa.array([7.0] * 40, "f4"), "7.0"),
        (pa.array([decimal.Decimal("1.50")] * 40), "1.50"),
        (pa.array([b"ab\0"] * 40, pa.binary(3)), "ab"),
        (pa.array([datetime.date(2020, 1, 31)] * 40), "2020-01-31"),
        (pa.array([datetime.datetime(2020, 1, 31, 4, 5)] * 40), "2020-01-31T04:05:00"),
        (pc.run_end_encode(pa.array(["x"] * 40)), "x"),
    ],
)
def test_every_type_of_id(column, name):
    assert rowave.detect(table(id=column))["id"].to_pylist() == [name]


def test_every_type_of_list():
    def nested(make):
        return pa.table(
            {"id": ["a", "b"], **{name: make(table()[name].chunk(0)) for name in ["time", "flux"]}}
        )

    expected = rowave.detect(table(id=["a"] * 20 + ["b"] * 20))
    for make in [
        lambda values: pa.LargeListArray.from_arrays([0, 0, 20, 40], values).slice(1),
        lambda values: pa.FixedSizeListArray.from_arrays(pa.concat_arrays([values[:20], values]), 20).slice(
            1
        ),
        lambda values: pa.ListViewArray.from_arrays(
            [20, 0], [20, 20], pa.concat_arrays([values[20:], values[:20]])
        ),
    ]:
        assert rowave.detect(nested(make)).equals(expected)


def test_an_object_may_span_the_row_groups_of_a_part(tmp_path):
    curves, _ = rowave.simulate(nulls=20, events=20, filters=3)
    pq.write_table(rowave.fit(curves), tmp_path / "part.parquet", row_group_size=2)
    assert rowave.screen(tmp_path / "part.parquet").equals(rowave.detect(curves))
