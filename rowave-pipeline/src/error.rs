/// Why a run cannot be set up or finished.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or does not go with another.
    #[error("{0}")]
    Setting(String),
    /// A [`StopFlag`](crate::StopFlag) was raised.
    #[error("the job was stopped")]
    Stopped,
    /// A file cannot be read or written.
    #[error(transparent)]
    Io(#[from] rowave_io::IoError),
    /// The basis cannot be built.
    #[error(transparent)]
    Basis(#[from] rowave_basis::BasisError),
    /// The regression cannot be built.
    #[error(transparent)]
    Regression(#[from] rowave_em::ModelError),
    /// The classifier cannot be trained or loaded.
    #[error(transparent)]
    Classifier(#[from] rowave_classify::ClassifyError),
    /// The simulation cannot be set up.
    #[error(transparent)]
    Simulation(#[from] rowave_sim::SimError),
}

impl From<crate::settings::flags::SettingError> for Error {
    fn from(error: crate::settings::flags::SettingError) -> Self {
        Self::Setting(error.to_string())
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The item of `all` that `name_of` calls `name`, or an error that lists the names.
pub(crate) fn by_name<T>(
    what: &str,
    name: &str,
    all: impl IntoIterator<Item = T>,
    name_of: impl Fn(&T) -> String,
) -> Result<T> {
    let mut known = Vec::new();
    let found = all.into_iter().find(|item| {
        known.push(name_of(item));
        known.last().is_some_and(|last| last.eq_ignore_ascii_case(name))
    });
    found.ok_or_else(|| {
        Error::Setting(format!("there is no {what} `{name}`; use one of: {}", known.join(", ")))
    })
}
