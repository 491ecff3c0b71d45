//! What the reader of each format provides.

use rowave_engine::Chunk;

use crate::error::Result;
use crate::layout::Layout;

pub(crate) const FURTHER_TABLES: &str =
    "there are several tables of light curves, and only the first was read";

/// An open table of one format. Where chunks end must not depend on the number of threads.
pub(crate) trait Format: Send {
    /// `None` for a file with nothing in it.
    fn layout(&self) -> Option<&Layout>;

    /// Whether its rows have ids other than the file's name.
    fn names_objects(&self) -> bool {
        self.layout().is_some_and(|layout| !layout.id.is_empty())
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>>;

    /// About how many bytes it has read, if it does not stream its file.
    fn position(&self) -> Option<u64> {
        None
    }

    /// The next chunks as a table of their own, which another thread can read, if the format allows that here.
    fn next_section(&mut self) -> Option<Box<dyn Format>> {
        None
    }
}
