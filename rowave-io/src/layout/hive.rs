//! Columns that Hive-style partitioning has moved into the names of folders, as in `band=g/part-0.parquet`.

use std::path::Path;

use super::names::{self, Tiers, normalise};

/// The id, band and field that a file's folders give all of its rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Partition {
    pub id: Option<String>,
    pub band: Option<String>,
    pub field: Option<String>,
}

impl Partition {
    pub(crate) fn of(path: &Path) -> Self {
        let folders = || {
            path.parent().into_iter().flatten().rev().filter_map(|folder| folder.to_str()?.split_once('='))
        };
        let find = |tiers: Tiers| {
            folders()
                .find(|(key, _)| names::includes(tiers, &normalise(key)))
                .map(|(_, value)| unescape(value))
        };
        Self { id: find(names::ID), band: find(names::BAND), field: find(names::FIELD) }
    }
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
