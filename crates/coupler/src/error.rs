//! Why a run does not start, or does not finish.

use std::io;
use std::path::{Path, PathBuf};

/// Why a run does not start, or does not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The run cannot start as asked. No result was written or changed.
    #[error("{0}")]
    Refused(String),
    /// The simulation cannot go on. The message gives the time, the place and the likely cause.
    #[error("{0}")]
    Diverged(String),
    /// A solver panicked.
    #[error("gareki met a fault of its own in the step from t = {time} s; please report it with the lines above")]
    Internal {
        /// The time of the last sound state, s.
        time: f64,
    },
    /// A result file cannot be written.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        source: io::Error,
    },
}

impl Error {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Write { path: path.to_owned(), source }
    }
}
