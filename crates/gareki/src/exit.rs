//! The ways in which a command can fall short, and their exit statuses.

use std::process::ExitCode;

/// The status that shells give a command stopped by Ctrl-C.
pub const INTERRUPTED: u8 = 130;

/// Why a command did not finish its work.
pub enum Exit {
    /// The input is wrong, and nothing was written.
    BadInput(String),
    /// The work started and could not go on.
    Failed(String),
    /// A signal stopped the work.
    Interrupted,
}

impl Exit {
    /// Prints the cause, and gives the exit status.
    pub fn report(self) -> ExitCode {
        let (status, message) = match self {
            Exit::BadInput(message) => (2, message),
            Exit::Failed(message) => (1, message),
            Exit::Interrupted => return ExitCode::from(INTERRUPTED),
        };
        crate::terminal::tell(format_args!("error: {message}"));
        ExitCode::from(status)
    }
}

impl From<gareki_case::Error> for Exit {
    fn from(error: gareki_case::Error) -> Self {
        Exit::BadInput(error.to_string())
    }
}

impl From<gareki_case::read::ReadError> for Exit {
    fn from(error: gareki_case::read::ReadError) -> Self {
        Exit::BadInput(error.to_string())
    }
}

impl From<gareki_coupler::Error> for Exit {
    fn from(error: gareki_coupler::Error) -> Self {
        match error {
            gareki_coupler::Error::Refused(_) => Exit::BadInput(error.to_string()),
            _ => Exit::Failed(error.to_string()),
        }
    }
}
