//! The ids of objects that are named after their files.

use std::collections::{HashMap, HashSet};
use std::path::Path;

/// A name without `.gz` and without its extension. A number, as in `1.3444.614`, is no extension.
fn stem(name: &str) -> &str {
    let name = name.strip_suffix(".gz").unwrap_or(name);
    let is_extension = |end: &str| {
        end.starts_with(|c: char| c.is_ascii_alphabetic()) && end.chars().all(|c| c.is_ascii_alphanumeric())
    };
    name.rsplit_once('.')
        .filter(|(stem, end)| !stem.is_empty() && is_extension(end))
        .map_or(name, |(stem, _)| stem)
}

pub(super) fn file_id(path: &Path) -> String {
    stem(&path.file_name().unwrap_or_default().to_string_lossy()).into()
}

/// The id of each of these files, where its rows have none. That is its name, but files of one name, such as
/// OGLE's `phot.dat`, are different objects: the folders in which they differ join their ids.
pub fn distinct_ids(paths: &[&Path]) -> Vec<String> {
    let mut ids: Vec<String> = paths.iter().map(|path| file_id(path)).collect();
    let mut namesakes: HashMap<&str, Vec<usize>> = HashMap::new();
    ids.iter().enumerate().for_each(|(place, id)| namesakes.entry(id).or_default().push(place));
    let groups: Vec<Vec<usize>> = namesakes.into_values().filter(|group| group.len() > 1).collect();
    for group in groups {
        let mut shared = paths[group[0]].parent().unwrap_or(Path::new("")).to_owned();
        while !group.iter().all(|&place| paths[place].starts_with(&shared)) && shared.pop() {}
        let below =
            |&place: &usize| paths[place].strip_prefix(&shared).unwrap_or(paths[place]).to_string_lossy();
        let stems: HashSet<String> = group.iter().map(|place| stem(&below(place)).into()).collect();
        for place in &group {
            ids[*place] =
                if stems.len() == group.len() { stem(&below(place)).into() } else { below(place).into() };
        }
    }
    ids
}
