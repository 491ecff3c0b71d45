//! The whole method against reference values and its invariants.

mod invariance;
mod models;
mod reference;
mod screening;
mod survey;
mod visits;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rowave_pipeline::NamedCurve;
use rowave_pipeline::io::read_curves;

type Row = HashMap<String, String>;

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// Real data, which lie beside the checkout. Tests that use them are ignored by default.
fn shared(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(name)
}

fn table(path: PathBuf) -> Vec<Row> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn curves(path: PathBuf) -> Vec<NamedCurve> {
    read_curves(&[path], &Default::default()).unwrap()
}
