//! Parquet in each of its shapes.

use std::sync::Arc;

use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::*;
use arrow_schema::Field;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use rowave_io::{Inputs, Scan};

use crate::{gzip, reads, refuses, write};

const MEANT: &str = "7/g mag 1:17±0.5 -1 | 7/r mag 2:18±0.25 | 8/g mag 4:19±0.5";

fn file(columns: Vec<(&str, ArrayRef)>) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let properties = WriterProperties::builder()
        .set_compression(Compression::ZSTD(Default::default()))
        .set_max_row_group_row_count(Some(3));
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties.build())).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

/// Four points, of which the first three are one object's.
fn points() -> Vec<(&'static str, ArrayRef)> {
    let half = [0.5, 0.25, 0.5, 0.5].map(<types::Float16Type as ArrowPrimitiveType>::Native::from_f32);
    vec![
        ("midpointMjdTai", Arc::new(Float64Array::from(vec![1.0, 2.0, 3.0, 4.0]))),
        ("psfMag", Arc::new(Float32Array::from(vec![Some(17.0), Some(18.0), None, Some(19.0)]))),
        ("psfMagErr", Arc::new(Float16Array::from(half.to_vec()))),
        ("band", Arc::new(["g", "r", "g", "g"].into_iter().collect::<DictionaryArray<Int32Type>>())),
    ]
}

fn lists(values: ArrayRef) -> ArrayRef {
    let offsets = ListArray::from_iter_primitive::<Float64Type, _, _>([3, 1].map(|n| Some(vec![None; n])))
        .offsets()
        .clone();
    Arc::new(ListArray::new(
        Field::new_list_field(values.data_type().clone(), true).into(),
        offsets,
        values,
        None,
    ))
}

fn nest(columns: Vec<(&str, ArrayRef)>) -> ArrayRef {
    Arc::new(StructArray::try_from(columns).unwrap())
}

pub fn long() -> Vec<u8> {
    file([vec![("id", Arc::new(StringArray::from(vec!["7", "7", "7", "8"])) as ArrayRef)], points()].concat())
}

#[test]
fn every_shape_gives_the_same_curves() {
    let id = ("objectId", Arc::new(UInt64Array::from(vec![7, 8])) as ArrayRef);
    let listed: Vec<_> = points().into_iter().map(|(name, values)| (name, lists(values))).collect();
    reads(long(), MEANT);
    reads(gzip(&long()), MEANT);
    reads(file([vec![id.clone()], listed.clone()].concat()), MEANT);
    reads(file(vec![id.clone(), ("sources", nest(listed.clone()))]), MEANT);
    let summary = ("mag", Arc::new(Float64Array::from(vec![0.0, 0.0])) as ArrayRef);
    reads(file(vec![id.clone(), summary, ("sources", lists(nest(points())))]), MEANT);
    refuses(
        file(vec![id, ("a", nest(listed.clone())), ("b", nest(listed))]),
        "a.midpointMjdTai, b.midpointMjdTai). Name one with --time-column",
    );
}

#[test]
fn null_empty_and_uneven_lists() {
    let column = |rows: [Option<usize>; 3]| {
        Arc::new(ListArray::from_iter_primitive::<Float64Type, _, _>(
            rows.map(|n| n.map(|n| (1..=n).map(|i| Some(i as f64)).collect::<Vec<_>>())),
        )) as ArrayRef
    };
    let table = |errors| {
        let id = ("id", Arc::new(Int64Array::from(vec![1, 2, i64::MAX])) as ArrayRef);
        file(vec![
            id,
            ("time", column([None, Some(0), Some(2)])),
            ("flux", column([None, Some(0), Some(2)])),
            ("flux_err", column(errors)),
        ])
    };
    reads(table([None; 3]), "1/ flux | 2/ flux | 9223372036854775807/ flux 1:1 2:2");
    refuses(table([None, None, Some(3)]), "different lengths");
}

#[test]
fn timestamps_are_dates_and_coarse_times_are_warned_of() {
    let flux = ("flux", Arc::new(Int32Array::from(vec![5])) as ArrayRef);
    reads(
        file(vec![
            ("time", Arc::new(TimestampMillisecondArray::from(vec![43_200_000]).with_timezone("UTC"))),
            flux.clone(),
        ]),
        "star/ flux 40587.5:5",
    );
    for (time, warnings) in [(2_458_000.0, 1), (100.0, 0)] {
        let folder = tempfile::tempdir().unwrap();
        write(
            folder.path(),
            "a.parquet",
            file(vec![("jd", Arc::new(Float32Array::from(vec![time]))), flux.clone()]),
        );
        let scanned = Scan::new(&Inputs::find(&[folder.path()]).unwrap(), &Default::default())
            .run("", |_| Some(()))
            .unwrap();
        assert_eq!(
            scanned.report().warnings.keys().filter(|warning| warning.contains("32-bit")).count(),
            warnings
        );
    }
}

#[test]
fn a_hats_collection_is_its_primary_catalogue() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "hats/collection.properties", "hats_primary_table_url=main\n");
    for (name, kind) in [("hats/main", "object"), ("hats/other", "object"), ("margin", "margin")] {
        write(folder.path(), &format!("{name}/hats.properties"), format!("dataproduct_type={kind}\n"));
        write(folder.path(), &format!("{name}/partition_info.csv"), "Norder,Npix\n1,44\n");
        write(folder.path(), &format!("{name}/dataset/Norder=1/Dir=0/Npix=44.parquet"), long());
    }
    assert_eq!(crate::show(&rowave_io::read_curves(&[folder.path()], &Default::default()).unwrap()), MEANT);
}

/// 2,000 curves of 333 points, in row groups that cut through curves. Each value tells its row.
fn many_groups() -> Vec<u8> {
    let rows = || 0..2000 * 333;
    let numbers =
        |of: fn(i32) -> i32| Arc::new(Float64Array::from_iter_values(rows().map(of).map(f64::from)));
    let batch = RecordBatch::try_from_iter([
        (
            "id",
            Arc::new(StringArray::from_iter_values(rows().map(|row| (row / 333).to_string()))) as ArrayRef,
        ),
        ("time", numbers(|row| 1000 + row % 333)),
        ("flux", numbers(|row| row)),
    ])
    .unwrap();
    let properties = WriterProperties::builder().set_max_row_group_row_count(Some(40_000)).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

/// Records this small let each thread take whole row groups.
fn sums(content: &[u8], threads: usize) -> (Vec<(String, f64)>, usize) {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "a.parquet", content);
    let (inputs, options) = (Inputs::find(&[folder.path()]).unwrap(), Default::default());
    let sum =
        |named: rowave_io::NamedCurve| Some((named.id().to_owned(), named.curve().value().iter().sum()));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut scanned = pool.install(|| Scan::new(&inputs, &options).run("", sum)).unwrap();
    assert_eq!(scanned.report().files_regrouped, 0);
    (scanned.records().unwrap(), scanned.report().failures.len())
}

#[test]
fn row_groups_that_are_read_side_by_side_give_each_curve_whole_and_in_order() {
    let mut content = many_groups();
    let expected: Vec<_> = (0..2000).map(|id| (id.to_string(), 333.0 * f64::from(333 * id + 166))).collect();
    for threads in [1, 2, 3] {
        assert_eq!(sums(&content, threads), (expected.clone(), 0));
    }
    let late = content.len() * 3 / 4;
    content[late..late + (500 << 10)].fill(0xff);
    assert_eq!(sums(&content, 2), (Vec::new(), 1));
}
