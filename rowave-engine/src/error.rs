use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// What went wrong, in which file and where in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct IoError {
    path: String,
    line: Option<u64>,
    cause: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// The content is wrong.
    Content,
    /// The content is not a table at all.
    NotATable,
    NotFound,
    BrokenPipe,
    /// Any other refusal by the operating system.
    System,
    Interrupted,
}

impl IoError {
    /// The file at `path` has the wrong content.
    pub fn invalid(path: impl AsRef<Path>, cause: impl Display) -> Self {
        Self::cause(cause).in_file(path)
    }

    /// The operating system refused to read or write `path`.
    pub fn system(path: impl AsRef<Path>, error: io::Error) -> Self {
        Self::from(error).in_file(path)
    }

    /// The file.
    pub fn path(&self) -> PathBuf {
        self.path.clone().into()
    }

    /// The line, counted from 1, if the file is text.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The nearest kind of `std::io` error: `InvalidData` for wrong content, `NotFound`, `BrokenPipe`,
    /// `Interrupted` for a run that was asked to stop, or `Other`.
    pub fn kind(&self) -> io::ErrorKind {
        match self.kind {
            Kind::Content | Kind::NotATable => io::ErrorKind::InvalidData,
            Kind::NotFound => io::ErrorKind::NotFound,
            Kind::BrokenPipe => io::ErrorKind::BrokenPipe,
            Kind::System => io::ErrorKind::Other,
            Kind::Interrupted => io::ErrorKind::Interrupted,
        }
    }

    /// Wrong content, whose place is added on the way up.
    pub fn cause(cause: impl Display) -> Self {
        Self { path: String::new(), line: None, cause: cause.to_string(), kind: Kind::Content }
    }

    /// The input holds no table at all. An [optional](crate::Input::optional) one is then passed over.
    pub fn not_a_table(cause: impl Display) -> Self {
        Self::cause(cause).of_kind(Kind::NotATable)
    }

    /// There is nothing where something was expected.
    pub fn not_found(cause: impl Display) -> Self {
        Self::cause(cause).of_kind(Kind::NotFound)
    }

    /// Adds the line, unless it has one.
    #[must_use]
    pub fn at_line(self, line: u64) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    /// Adds the file, unless it has one.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        if self.path.is_empty() {
            self.path = path.as_ref().display().to_string();
        }
        self
    }

    pub(crate) fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn is(&self, kind: Kind) -> bool {
        self.kind == kind
    }
}

#[cfg(feature = "arrow-errors")]
impl From<arrow_schema::ArrowError> for IoError {
    fn from(error: arrow_schema::ArrowError) -> Self {
        Self::cause(error)
    }
}

#[cfg(feature = "arrow-errors")]
impl From<parquet::errors::ParquetError> for IoError {
    fn from(error: parquet::errors::ParquetError) -> Self {
        match error {
            parquet::errors::ParquetError::External(cause) => {
                cause.downcast::<io::Error>().map_or_else(Self::cause, |cause| (*cause).into())
            }
            other => Self::cause(other),
        }
    }
}

impl From<io::Error> for IoError {
    fn from(error: io::Error) -> Self {
        let kind = match error.kind() {
            io::ErrorKind::NotFound => Kind::NotFound,
            io::ErrorKind::BrokenPipe => Kind::BrokenPipe,
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Kind::Content,
            io::ErrorKind::UnexpectedEof => {
                return Self::cause("the file ends too early; it may be truncated");
            }
            _ => Kind::System,
        };
        Self::cause(error).of_kind(kind)
    }
}

impl Display for IoError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            _ if self.path.is_empty() => f.write_str(&self.cause),
            Some(line) => write!(f, "{}, line {line}: {}", self.path, self.cause),
            None => write!(f, "{}: {}", self.path, self.cause),
        }
    }
}

impl std::error::Error for IoError {}

pub(crate) type Result<T, E = IoError> = std::result::Result<T, E>;

/// Text from a file, made short and harmless enough for a message.
pub fn excerpt(bytes: &[u8]) -> String {
    const LONGEST: usize = 40;
    let text = String::from_utf8_lossy(bytes);
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { '?' } else { c });
    shown.chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}
