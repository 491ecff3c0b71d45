//! One object, by one route: prepare, test, describe, fit. Every job goes through [`Measurer::measure`].

mod classifier;
mod measurement;
mod measurer;
mod physical;
mod route;

pub(crate) use self::classifier::ModelInUse;
pub use self::measurement::{BandMeasurement, ObjectMeasurement, Statistics, Status};
pub(crate) use self::measurement::{EventDescription, FitStatistics, Tested};
pub(crate) use self::measurer::{Depth, Measurer};
pub(crate) use self::physical::{Explanation, FITTED, class_feature_names, class_features};
pub use self::physical::{FittedShape, ObjectFit, Trace};
