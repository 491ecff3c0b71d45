//! How this crate makes its errors.

pub(crate) use rowave_engine::{IoError, excerpt};

pub(crate) type Result<T, E = IoError> = std::result::Result<T, E>;

/// Returns an [`IoError`] with a formatted cause.
macro_rules! refuse {
    ($($cause:tt)+) => {
        return Err(rowave_engine::IoError::cause(format!($($cause)+)))
    };
}
pub(crate) use refuse;
