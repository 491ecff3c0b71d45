//! What a run is: its flags, its preset, the parts that replace the preset's, and the record of all that.
//!
//! Every job gets its settings from [`DetectorBuilder::resolve`]: a choice wins over the model, and the model over the
//! preset.

mod builder;
pub(crate) mod flags;
mod idle;
mod layout;
mod method;
mod method_flags;
mod options;
mod plugins;
mod preset;
mod recipe;
mod record;
mod screen;
mod taps;

pub use self::builder::DetectorBuilder;
pub use self::layout::{Per, Rows};
pub(crate) use self::layout::{ROWS, TESTS};
pub use self::method::Bands;
#[cfg(feature = "parquet")]
pub(crate) use self::method::FORMAT_1;
pub(crate) use self::method::{EventFit, Method};
pub(crate) use self::method_flags::Given;
pub use self::options::Options;
pub use self::plugins::Plugins;
pub use self::preset::Preset;
pub(crate) use self::recipe::{Explained, Recipe};
#[cfg(feature = "parquet")]
pub(crate) use self::record::READING;
pub use self::record::Settings;
pub(crate) use self::record::{CLASSES, FITS, KEPT, flag_of};
pub(crate) use self::screen::CHOSEN;
pub use self::screen::Screen;
