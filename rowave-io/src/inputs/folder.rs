//! Finds the data files in a folder.

use std::path::Path;

use rowave_engine::ReadReport;
use walkdir::{DirEntry, WalkDir};

use super::input::Input;
use super::{hats, pairs};
use crate::IoError;

/// In a folder, files with these extensions are passed over unopened.
const NOT_DATA: [&str; 28] = [
    "md",
    "rst",
    "html",
    "htm",
    "pdf",
    "png",
    "jpg",
    "jpeg",
    "gif",
    "svg",
    "eps",
    "ps",
    "json",
    "yaml",
    "yml",
    "toml",
    "ini",
    "cfg",
    "log",
    "py",
    "ipynb",
    "sh",
    "r",
    "tex",
    "properties",
    "md5",
    "sha256",
    "crc",
];
/// So are files whose names start like this.
const NOT_DATA_NAMES: [&str; 10] = [
    ".",
    "_",
    "readme",
    "license",
    "licence",
    "copying",
    "citation",
    "checksum",
    "data_thumbnail",
    "thumbs.db",
];
/// In a folder, a file that holds no table is a failure only if its extension promises one.
const DATA: [&str; 17] = [
    "csv", "tsv", "ecsv", "dat", "tbl", "ipac", "mjd", "time", "pysis", "gz", "parquet", "pq", "fits", "fit",
    "fts", "vot", "lc",
];

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Adds the files to `files`, and counts the others in `listing`.
pub(super) fn search(folder: &Path, files: &mut Vec<Input>, listing: &mut ReadReport) {
    // Siblings differ only in their names, and taking those out of the paths would cost more than the sorting.
    let by_name = |a: &DirEntry, b: &DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
    let mut walk = WalkDir::new(folder).follow_links(true).sort_by(by_name).into_iter();
    while let Some(entry) = walk.next() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) if error.loop_ancestor().is_some() => continue,
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                listing.failures.extend(error.into_io_error().map(|error| IoError::system(path, error)));
                continue;
            }
        };
        let (name, extension) = (entry.file_name().to_string_lossy().to_lowercase(), extension(entry.path()));
        if entry.file_type().is_dir() {
            // Spark leaves `_temporary`. A name such as `_healpix=3` is a column's.
            if entry.depth() > 0 && (name.starts_with('.') || (name.starts_with('_') && !name.contains('=')))
            {
                walk.skip_current_dir();
            } else if let Some(folders) = hats::data_folders(entry.path()) {
                walk.skip_current_dir();
                folders.iter().for_each(|folder| search(folder, files, listing));
            }
        } else if !entry.file_type().is_file()
            || NOT_DATA.contains(&extension.as_str())
            || pairs::is_about_pairs(entry.path())
            || NOT_DATA_NAMES.iter().any(|start| name.starts_with(start))
        {
            listing.files_passed_over += 1;
        } else {
            let may_be_other = !DATA.contains(&extension.as_str());
            files.push(Input::new(entry.into_path(), None).optional(may_be_other));
        }
    }
}
