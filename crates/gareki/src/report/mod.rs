//! `gareki report`: one HTML page that needs no other file and no network.

mod design;
mod frames;
mod page;
mod plots;
mod replay;

use std::path::{Path, PathBuf};

use crate::exit::Exit;
use crate::results::{self, Results};
use crate::terminal::{tell, warn};

#[derive(clap::Args)]
pub struct Arguments {
    /// The result folder of a run
    results: PathBuf,
    #[command(flatten)]
    design: design::Request,
}

pub fn execute(arguments: &Arguments) -> Result<(), Exit> {
    let results = Results::open(&arguments.results)?;
    let design = design::Loads::work_out(&arguments.design, &results)?;
    tell(format_args!("wrote {}", publish(&results, design.as_ref())?.display()));
    Ok(())
}

/// The results are safe whether or not this works, so a failure is only a warning.
pub fn write_after_run(folder: &Path) {
    let written = Results::open(folder).and_then(|results| publish(&results, None));
    if let Err(Exit::BadInput(cause) | Exit::Failed(cause)) = written {
        warn(format_args!("there is no report: {cause}"));
    }
}

fn publish(results: &Results, design: Option<&design::Loads>) -> Result<PathBuf, Exit> {
    let path = results.folder.join("report.html");
    results::write(&path, page::render(results, design).as_bytes())?;
    Ok(path)
}

/// The case file as the run copied it.
fn case_as_run(results: &Results) -> Result<String, Exit> {
    Ok(gareki_case::read::text(&results.folder.join("case_as_run.toml"))?)
}
