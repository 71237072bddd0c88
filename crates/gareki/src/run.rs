//! `gareki run`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use gareki_case::{Case, Options};
use gareki_coupler::{Error, Existing, Ranks, Run};

use crate::exit::Exit;
use crate::progress::Meter;
use crate::signals;
use crate::terminal::{duration, figure, tell, warn};

/// Which case, and the changes to it.
#[derive(clap::Args, Clone, Default)]
pub struct Input {
    /// The case file, or a folder that holds one
    #[arg(value_name = "CASE")]
    pub case: PathBuf,
    /// Change one key, as in mesh.cell_size=0.5 or body.wall.material=brick; an empty value removes it
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Leave out the free bodies, and the fixed ones whose load is probed, to get the undisturbed flow
    #[arg(long)]
    pub without_structures: bool,
    /// The number of threads, which does not change the results [default: one for each core, shared among ranks]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// The processes that share the run.
    #[arg(skip)]
    pub ranks: Ranks,
}

#[derive(clap::Args, Clone, Default)]
pub struct Arguments {
    #[command(flatten)]
    pub input: Input,
    /// The folder for the results [default: out/<case name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Go on from the last checkpoint, to the same or a later end time
    #[arg(long, conflicts_with = "overwrite")]
    pub resume: bool,
    /// Replace the results that are in the folder
    #[arg(long)]
    pub overwrite: bool,
}

/// More threads than any one machine has cores.
const MOST_THREADS: usize = 1024;

impl Input {
    /// The name of the case file without its extension, or of its folder if that is what was given.
    pub fn name(&self) -> String {
        let folder = self.case.canonicalize().ok().filter(|path| path.is_dir());
        let name = folder.as_deref().map_or(self.case.file_stem(), Path::file_name);
        name.map_or("case".into(), |name| name.to_string_lossy().into_owned())
    }

    /// Loads the case and hands it to `work`, both on the threads asked for.
    pub fn with_case(&self, work: impl FnOnce(Case) -> Result<(), Exit> + Send) -> Result<(), Exit> {
        let ranks = &self.ranks;
        let share = if ranks.is_alone() { 0 } else { crate::cluster::share_of_cores(ranks) };
        let threads = self.threads.map_or(share, NonZeroUsize::get);
        if threads > MOST_THREADS {
            return Err(Exit::BadInput(format!("--threads is {threads}; the limit is {MOST_THREADS}")));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| Exit::Failed(format!("cannot start the threads: {error}")))?;
        let mut options = Options::default();
        options.overrides = self.set.clone();
        options.without_structures = self.without_structures;
        options.ranks = ranks.clone();
        pool.install(|| work(Case::load(&self.case, &options)?))
    }
}

pub fn execute(arguments: &Arguments) -> Result<(), Exit> {
    let (started, ranks) = (Instant::now(), &arguments.input.ranks);
    let out = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(arguments.input.name()));
    let existing = match (arguments.resume, arguments.overwrite) {
        (true, _) => Existing::Resume,
        (_, true) => Existing::Overwrite,
        _ => Existing::Keep,
    };
    signals::exit_at_once();
    arguments.input.with_case(|case| {
        signals::wait_for_step();
        if ranks.any(signals::stop_asked()) {
            return Err(Exit::Interrupted);
        }
        let (end, sizes) = (case.plan.end, crate::check::sizes(&case.simulation));
        let run = Run::start(case.simulation, case.plan, &out, existing)?;
        let shared = if ranks.is_alone() { String::new() } else { format!(", on {} ranks", ranks.size()) };
        tell(format_args!("{}: {sizes}{shared}", arguments.input.name()));
        run.warnings().iter().for_each(warn);
        if run.time() > 0.0 {
            tell(format_args!("resuming at t = {} s", figure(run.time())));
        }
        let mut meter = Meter::new(run.time(), end);
        let outcome = run.finish(move |progress| {
            meter.show(progress);
            if signals::stop_asked() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if ranks.rank() == 0 {
            crate::report::write_after_run(&out);
        }
        // The others wait for the report, unless this is a fault that they may know nothing of.
        if !matches!(outcome, Err(Error::Internal { .. })) {
            ranks.gather(());
        }
        let outcome = outcome.map_err(|error| {
            let advice =
                if matches!(error, Error::Write { .. }) { "; once that is mended, --resume goes on" } else { "" };
            Exit::Failed(format!("{error}\nWhat was computed until then is in {}{advice}", out.display()))
        })?;
        outcome.warnings.iter().for_each(warn);
        let (time, cost, out) = (figure(outcome.time), duration(started.elapsed().as_secs_f64()), out.display());
        if !outcome.completed {
            tell(format_args!("interrupted at t = {time} s; the same command with --resume goes on in {out}"));
            return Err(Exit::Interrupted);
        }
        tell(format_args!("completed t = {time} s in {cost}; the results are in {out}"));
        Ok(())
    })
}
