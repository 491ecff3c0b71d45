//! SNANA's files come in pairs, `X_HEAD.FITS` and `X_PHOT.FITS`, which are read as one input.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::Input;

/// The file beside a FITS file whose name has `other` in place of a last `own`, gzipped or not.
pub(super) fn partner(path: &Path, own: &str, other: &str) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let name = name.strip_suffix(".gz").unwrap_or(name);
    let (stem, end) = name.split_at_checked(name.len().checked_sub(own.len() + ".fits".len())?)?;
    end.eq_ignore_ascii_case(&format!("{own}.fits")).then_some(())?;
    let other = if end.starts_with(own) { other.into() } else { other.to_uppercase() };
    ["", ".gz"]
        .map(|gz| path.with_file_name(format!("{stem}{other}{}{gz}", &end[own.len()..])))
        .into_iter()
        .find(|path| path.is_file())
}

/// Puts the PHOT file in the place of each HEAD file, unless it is listed itself.
pub(super) fn join(files: &mut Vec<Input>) {
    let phot = |input: &Input| partner(&input.path, "head", "phot");
    if files.iter().any(|input| phot(input).is_some()) {
        let listed: HashSet<PathBuf> = files.iter().map(|input| input.path.clone()).collect();
        files.retain_mut(|input| match phot(input) {
            Some(path) if listed.contains(&path) => false,
            Some(path) => {
                *input = Input::new(path.clone(), fs::metadata(path).ok());
                true
            }
            None => true,
        });
    }
}

/// Whether it is one of the files that SNANA writes beside its light curves: `X.LIST`, `X.README`, `X.IGNORE`,
/// the table `X.DUMP` with its like, and spectra.
pub(super) fn is_about_pairs(path: &Path) -> bool {
    let path = if path.extension().is_some_and(|end| end == "gz") { &path.with_extension("") } else { path };
    let is_beside =
        |end| ["LIST", "README", "IGNORE", "DUMP", "SL", "DCR", "NOISE", "SPEC", "TRAINSALT"].contains(&end);
    (path.extension().and_then(|end| end.to_str()).is_some_and(is_beside)
        && path.with_extension("LIST").is_file())
        || partner(path, "spec", "head").is_some()
}
