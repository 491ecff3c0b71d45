//! HATS catalogues: folders of Parquet files beside margins, indexes and maps that are not more objects.

use std::fs;
use std::path::{Path, PathBuf};

fn property(file: &Path, key: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    text.lines()
        .filter_map(|line| line.split_once('='))
        .find(|(name, _)| name.trim() == key)
        .map(|(_, value)| value.trim().into())
}

/// If `folder` is a HATS collection or catalogue, the folders that hold its objects: none for a margin or an index.
pub(super) fn data_folders(folder: &Path) -> Option<Vec<PathBuf>> {
    if let Some(primary) = property(&folder.join("collection.properties"), "hats_primary_table_url") {
        // The address may be that of the original, so the last part of it is taken to name a subfolder.
        let catalogue = folder.join(Path::new(&primary).file_name()?);
        return catalogue.is_dir().then(|| data_folders(&catalogue).unwrap_or(vec![catalogue]));
    }
    let kind = ["hats.properties", "properties"]
        .iter()
        .find_map(|name| property(&folder.join(name), "dataproduct_type"))?;
    if ["margin", "index", "association", "map"].contains(&kind.as_str()) {
        return Some(Vec::new());
    }
    let is_partition =
        |path: &PathBuf| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("Norder="));
    let dataset = Some(folder.join("dataset")).filter(|dataset| dataset.is_dir());
    let entries = fs::read_dir(dataset.as_deref().unwrap_or(folder)).ok()?.flatten();
    let mut partitions: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(is_partition).collect();
    partitions.sort();
    Some(partitions)
}
