//! Files of every kind, damaged ones, and many at once.

#[cfg(feature = "parquet")]
mod columnar;
mod damaged;
mod folders;
mod surveys;
mod tables;
mod text;
mod writers;
mod writing;

use std::path::Path;

use rowave_io::{IoError, NamedCurve, ReadOptions, read_curves};

fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) {
    std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    std::fs::write(folder.join(name), content).unwrap();
}

/// Reads `content` as the file `star.dat`.
fn read_with(
    content: impl AsRef<[u8]>,
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Vec<NamedCurve>, IoError> {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), ReadOptions::default());
    change(&mut options);
    write(folder.path(), "star.dat", content);
    read_curves(&[folder.path().join("star.dat")], &options)
}

/// Curves in one line, as `id/band kind time:value±error@segment ... time>limit ... -dropped`.
fn show(curves: &[NamedCurve]) -> String {
    let one = |named: &NamedCurve| {
        let curve = named.curve();
        let error = |i: usize| curve.error().map_or(String::new(), |errors| format!("±{}", errors[i]));
        let segment = |i: usize| {
            curve.segments().map_or(String::new(), |all| format!("@{}", all.names()[all.index()[i] as usize]))
        };
        let points: String = (0..curve.len())
            .map(|i| format!(" {}:{}{}{}", curve.time()[i], curve.value()[i], error(i), segment(i)))
            .collect();
        let dropped =
            Some(curve.dropped().total()).filter(|&n| n > 0).map_or(String::new(), |n| format!(" -{n}"));
        let limits: String = curve
            .limits()
            .time()
            .iter()
            .zip(curve.limits().value())
            .map(|(time, limit)| format!(" {time}>{limit}"))
            .collect();
        format!("{}/{} {}{points}{limits}{dropped}", named.id(), named.band(), curve.kind().name())
    };
    curves.iter().map(one).collect::<Vec<_>>().join(" | ")
}

#[track_caller]
fn reads(content: impl AsRef<[u8]>, expected: &str) {
    let shown = read_with(&content, |_| ()).map(|curves| show(&curves));
    assert_eq!(shown.as_deref(), Ok(expected), "{:?}", String::from_utf8_lossy(content.as_ref()));
}

#[track_caller]
fn refuses(content: impl AsRef<[u8]>, message: &str) {
    let error = read_with(content, |_| ()).map(|curves| show(&curves)).unwrap_err().to_string();
    assert!(error.contains(message) && error.contains("star.dat"), "{error}");
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, content).unwrap();
    encoder.finish().unwrap()
}

/// What is read from `path`, with numbers cut to four decimals.
fn rounded(path: &Path, change: impl FnOnce(&mut ReadOptions)) -> String {
    let mut options = ReadOptions::default();
    change(&mut options);
    let shown = read_curves(&[path], &options).map_or_else(|error| error.to_string(), |curves| show(&curves));
    let round = |word: &str| {
        let end = word.trim_end_matches(|c: char| !c.is_ascii_digit()).len();
        let number = word[..end].parse::<f64>().ok().filter(|_| word.contains('.'));
        number.map_or(word.into(), |number| format!("{}{}", (number * 1e4).round() / 1e4, &word[end..]))
    };
    shown.split_inclusive([' ', ':', '±', '>', '@']).map(round).collect()
}
