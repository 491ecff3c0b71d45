use std::collections::BTreeSet;

use crate::Engine;
use crate::error::{IoError, Result};
use crate::feed::read_whole;
use crate::source::Source;

/// Checks that `source` keeps the rules of [`Source`]. Call it from a plugin's tests, on a small source.
///
/// Every input can be read, gives the same rows when it is read again, and has pieces with an id and with columns
/// of one length. The engine makes one object of each id.
///
/// # Errors
/// With the input, and the rule that it breaks.
pub fn check_source(source: &dyn Source) -> Result<()> {
    let mut ids = BTreeSet::new();
    (0..source.inputs()).try_for_each(|index| {
        let mut check = || {
            let (first, second) = (read_whole(source, index)?.0, read_whole(source, index)?.0);
            if first.pieces.iter().any(|piece| piece.id.is_empty()) {
                return Err(IoError::cause("a piece has no id"));
            }
            if format!("{first:?}") != format!("{second:?}") {
                return Err(IoError::cause("it gives other rows when it is read again"));
            }
            ids.extend(first.pieces.into_iter().map(|piece| piece.id));
            Ok(())
        };
        check().map_err(|error| error.in_file(source.input(index).name))
    })?;
    let streamed = Engine::new(source).run("check", |object| Some(object.id().to_owned()))?.records()?;
    match streamed.len() == ids.len() {
        true => Ok(()),
        false => {
            Err(IoError::cause(format!("it has {} ids, and gives {} objects", ids.len(), streamed.len())))
        }
    }
}
