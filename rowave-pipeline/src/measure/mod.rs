//! One object, by one route: prepare, test, describe, fit. Every job goes through [`Measurer::measure`].

mod brief;
mod classifier;
mod event;
mod idle_parts;
mod measurement;
mod measurer;
mod physical;
mod route;
mod settling;

pub(crate) use self::brief::log10_p_of;
pub(crate) use self::classifier::ModelInUse;
pub(crate) use self::event::{Event, EventDescription, Stage};
pub use self::measurement::{BandMeasurement, ObjectMeasurement, Statistics, Status};
pub(crate) use self::measurement::{FitStatistics, Tested};
pub(crate) use self::measurer::{BandFits, Depth, Measurer};
pub(crate) use self::physical::{Explanation, FITTED, class_feature_names, class_features};
pub use self::physical::{FittedShape, ObjectFit, Trace};
