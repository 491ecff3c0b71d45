//! Columns that Hive-style partitioning has moved into the names of folders, as in `band=g/part-0.parquet`.

use std::path::Path;

use super::names::{self, Tiers, normalise};

/// The name and the value of each column that the folders of a file stand for, the innermost first.
pub(crate) fn columns(path: &Path) -> Vec<(String, String)> {
    let folders =
        path.parent().into_iter().flatten().rev().filter_map(|folder| folder.to_str()?.split_once('='));
    let value =
        |text: &str| if text == "__HIVE_DEFAULT_PARTITION__" { String::new() } else { unescape(text) };
    folders.map(|(name, text)| (unescape(name), value(text))).collect()
}

/// The id, the band and the field among such columns, by their usual names.
pub(crate) fn roles(columns: &[(String, String)]) -> [Option<&str>; 3] {
    let find = |tiers: Tiers| columns.iter().find(|(name, _)| names::includes(tiers, &normalise(name)));
    [names::ID, names::BAND, names::FIELD].map(|tiers| find(tiers).map(|(_, value)| value.as_str()))
}

/// Undoes percent-encoding.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece
            .split_at_checked(2)
            .and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([byte].iter().chain(rest.as_bytes())),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}
