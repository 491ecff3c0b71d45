#![doc = include_str!("../README.md")]

mod aside;
mod conformance;
mod engine;
mod error;
mod feed;
mod frames;
mod join;
mod journal;
mod keys;
mod packed;
mod piece;
mod report;
mod run;
mod scratch;
mod source;
mod spill;
mod times;
mod work;

pub use aside::{SetAside, set_aside, set_aside_in_groups};
pub use conformance::check_source;
pub use engine::{Engine, Scanned};
pub use error::{IoError, excerpt};
pub use packed::Packed;
pub use piece::{MAX_POINTS, Piece};
pub use report::{Progress, ReadReport};
pub use rowave_curve::{Band, Dropped, LightCurve, Object, TimeUnit, ValueKind};
pub use scratch::{hidden_beside, lock};
pub use source::{Chunk, Input, Reader, Rows, Source};
