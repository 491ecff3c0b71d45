//! Streams whole objects from any source through a function, in parallel and in bounded memory.
//!
//! A [`Source`] is some inputs, such as files or queries, each of which a [`Reader`] hands out as [`Piece`]s of
//! light curves in any order. The [`Engine`] puts each object together, regrouping on disk where it must, calls
//! your function on it, and keeps the results in a journal from which a killed run can resume.
//! `rowave-io` is the source for files.
//!
//! ```
//! use rowave_curve::ValueKind;
//! use rowave_engine::{Engine, IoError, Piece, Reader, Rows, Source};
//!
//! /// One input a night, with one point of each of three stars.
//! struct Nights;
//!
//! impl Source for Nights {
//!     fn inputs(&self) -> usize {
//!         10
//!     }
//!
//!     fn open(&self, night: usize) -> Result<Box<dyn Reader + '_>, IoError> {
//!         let point = |id: &str| {
//!             let mut piece = Piece::new(id, ValueKind::Magnitude);
//!             (piece.time, piece.value) = (vec![night as f64], vec![17.0]);
//!             piece
//!         };
//!         Ok(Rows::new(["a", "b", "c"].map(point).into()).into_reader())
//!     }
//! }
//!
//! let mut points = Engine::new(Nights).run("count", |object| Some(object.points()))?;
//! assert_eq!(points.records()?, [10, 10, 10]);
//! # Ok::<(), IoError>(())
//! ```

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

pub use aside::{SetAside, set_aside};
pub use conformance::check_source;
pub use engine::{Engine, Scanned};
pub use error::{IoError, excerpt};
pub use packed::Packed;
pub use piece::{MAX_POINTS, Piece};
pub use report::{Progress, ReadReport};
pub use scratch::{hidden_beside, lock};
pub use source::{Chunk, Input, Reader, Rows, Source};
