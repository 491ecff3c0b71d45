//! Parts: the first stage's measurements of one shard of a survey, as Parquet.

mod brief;
mod format;
mod merge;

pub(crate) use self::format::{PartWriter, VERSION_KEY};
pub(crate) use self::merge::Parts;
