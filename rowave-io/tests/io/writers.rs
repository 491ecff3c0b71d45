//! Files that astropy, pandas and pyarrow wrote. `data/make.py` says what is in them.
#![cfg(all(feature = "fits", feature = "parquet"))]

use std::path::{Path, PathBuf};

use crate::rounded;

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data")
}

#[test]
fn each_gives_the_curves_that_were_written() {
    let masked = "masked/g mag 2459001:17 -1 | masked/r mag 2459002:16 -1";
    let long = "4611686018427387905/g flux 1.5:7 -1 | 4611686018427387905/rp flux 3.5:9";
    let arrays = "a/ mag 1.5:17 2.5:18 | b/ mag | c/ mag 3.5:19";
    for (name, expected) in [
        ("heap.fits", arrays),
        ("ascii.fits", "HD 1/ flux 2:7 4:9 -1"),
        ("masked.fits", masked),
        ("masked.parquet", masked),
        ("masked.ecsv", masked),
        ("binary.vot", long),
        ("binary2.vot", long),
        ("binary-arrays.vot", arrays),
        ("binary2-arrays.vot", arrays),
        ("brotli.parquet", "brotli/ mag 1.5:17"),
        ("index.parquet", "x/ mag 1.5:17 | y/ mag 2.5:18"),
        ("alerts.parquet", "a/1 flux 2.5:99.9991±9.2103 3.5:-10±0.921 1.5>1 -3"),
    ] {
        assert_eq!(rounded(&folder().join(name), |_| ()), expected, "{name}");
    }
    assert!(rounded(&folder().join("apertures.fits"), |_| ()).contains("as for several apertures"));
}
