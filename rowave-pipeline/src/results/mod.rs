//! Where measurements are kept between the stages, and how they and their verdicts are written.

mod blocks;
mod choice;
mod columns;
mod earlier;
mod overwrite;
#[cfg(feature = "parquet")]
mod part;
mod rescreen;
mod store;
mod table;
mod write;

pub(crate) use self::earlier::{has_column, recorded_settings};
pub use self::overwrite::{Output, protect};
pub(crate) use self::store::Kept;
pub use self::store::MeasurementStore;
pub use self::table::Column;
