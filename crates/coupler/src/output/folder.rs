//! The folder that a run writes into, and the rules that keep what is in it safe.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Error;

/// The subfolder of the VTK frames.
pub(crate) const FRAMES: &str = "frames";
/// The VTK series, each a `.pvd` file and frames that start with the same name.
pub(crate) const SERIES: [&str; 4] = ["fluid", "surface", "solids", "joints"];
/// The other files of a run. Nothing else in the folder is ever changed or removed.
const RESULTS: [&str; 14] = [
    "checkpoint.bin",
    "checkpoint.previous.bin",
    "summary.json",
    "probes.csv",
    "history.csv",
    "blocks.csv",
    "joints.csv",
    "case_as_run.toml",
    "report.html",
    "flood.vtp",
    "flood_depth.asc",
    "flood_speed.asc",
    "flood_momentum_flux.asc",
    "flood_arrival.asc",
];
/// A file is written under its name with this ending, and renamed once it is whole.
const UNFINISHED: &str = ".part";

/// A result folder, which no other run can open while this value lives.
pub(crate) struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    /// Creates the folder if need be, and locks it.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let unusable = |error| Error::Refused(format!("cannot write results into {}: {error}", path.display()));
        fs::create_dir_all(path).map_err(unusable)?;
        let lock = File::options().create(true).append(true).open(path.join(".lock")).map_err(unusable)?;
        // Some cluster file systems have no locks at all. That is no reason not to run.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::Refused(format!("another run is writing into {}", path.display())));
        }
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Whether the file called `name` is the one at `path`.
    pub fn holds(&self, name: &str, path: &Path) -> bool {
        self.join(name).canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|other| own == other))
    }

    /// The files of a run that are present, by their names in the folder.
    pub fn results(&self) -> Vec<String> {
        let named = RESULTS.map(str::to_owned).into_iter().chain(SERIES.map(|series| format!("{series}.pvd")));
        named.filter(|name| self.join(name).exists()).chain(self.frames()).collect()
    }

    /// The frame files that are present, finished or not.
    pub fn frames(&self) -> Vec<String> {
        let is_frame = |name: &String| {
            let stem = name.trim_end_matches(UNFINISHED);
            let stem = stem.strip_suffix(".vtu").or(stem.strip_suffix(".vtp"));
            let parts = stem.and_then(|stem| stem.split_once('_'));
            parts.is_some_and(|(series, number)| SERIES.contains(&series) && number.parse::<usize>().is_ok())
        };
        let entries = fs::read_dir(self.join(FRAMES)).into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        names.filter(is_frame).map(|name| format!("{FRAMES}/{name}")).collect()
    }

    pub fn remove(&self, name: &str) -> Result<(), Error> {
        let path = self.join(name);
        fs::remove_file(&path).map_err(Error::writing(&path))
    }

    /// Writes a file so that a reader, a kill or a full disk finds the old one or the new one, never a part.
    pub fn write(&self, name: &str, content: &[u8]) -> Result<(), Error> {
        self.replace(name, content, None)
    }

    /// The same, and moves the old file to `backup` once the new one would outlast a power cut.
    pub fn write_keeping(&self, name: &str, content: &[u8], backup: &str) -> Result<(), Error> {
        self.replace(name, content, Some(backup))
    }

    /// Waits until a file that has been written would outlast a power cut. One that the user has removed is no error.
    pub fn secure(&self, name: &str) -> Result<(), Error> {
        let path = self.join(name);
        File::options().append(true).open(&path).map_or(Ok(()), |file| file.sync_data()).map_err(Error::writing(&path))
    }

    fn replace(&self, name: &str, content: &[u8], backup: Option<&str>) -> Result<(), Error> {
        let (path, unfinished) = (self.join(name), self.join(&format!("{name}{UNFINISHED}")));
        let attempt = || -> io::Result<()> {
            fs::create_dir_all(path.parent().unwrap_or(&self.path))?;
            let mut file = File::create(&unfinished)?;
            file.write_all(content)?;
            if backup.is_some() {
                file.sync_data()?;
            }
            drop(file);
            if let Some(backup) = backup.filter(|_| path.exists()) {
                fs::rename(&path, self.join(backup))?;
            }
            fs::rename(&unfinished, &path)
        };
        attempt().map_err(|error| {
            // The first error is the one to report; a part that cannot be removed harms nothing.
            fs::remove_file(&unfinished).ok();
            Error::writing(&path)(error)
        })
    }
}
