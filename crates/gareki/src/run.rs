//! `gareki run`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use gareki_case::{Case, Options};
use gareki_coupler::{Existing, Run};

use crate::exit::Exit;
use crate::progress::Meter;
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
    /// The number of threads, which does not change the results [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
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
        let threads = self.threads.map_or(0, NonZeroUsize::get);
        if threads > MOST_THREADS {
            return Err(Exit::BadInput(format!("--threads is {threads}; the limit is {MOST_THREADS}")));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| Exit::Failed(format!("cannot start the threads: {error}")))?;
        let mut options = Options::default();
        options.overrides = self.set.clone();
        options.without_structures = self.without_structures;
        pool.install(|| work(Case::load(&self.case, &options)?))
    }
}

pub fn execute(arguments: &Arguments) -> Result<(), Exit> {
    let started = Instant::now();
    let out = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(arguments.input.name()));
    let existing = match (arguments.resume, arguments.overwrite) {
        (true, _) => Existing::Resume,
        (_, true) => Existing::Overwrite,
        _ => Existing::Keep,
    };
    catch_signals();
    arguments.input.with_case(|case| {
        if STOP.load(Ordering::Relaxed) {
            return Err(Exit::Interrupted);
        }
        let (end, sizes) = (case.plan.end, crate::check::sizes(&case.simulation));
        let run = Run::start(case.simulation, case.plan, &out, existing)?;
        tell(format_args!("{}: {sizes}", arguments.input.name()));
        run.warnings().iter().for_each(warn);
        if run.time() > 0.0 {
            tell(format_args!("resuming at t = {} s", figure(run.time())));
        }
        let mut meter = Meter::new(run.time(), end);
        let outcome = run.finish(move |progress| {
            meter.show(progress);
            if STOP.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        crate::report::write_after_run(&out);
        let outcome = outcome
            .map_err(|error| Exit::Failed(format!("{error}\nWhat was computed until then is in {}", out.display())))?;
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

/// Set by Ctrl-C, SIGTERM and SIGHUP.
static STOP: AtomicBool = AtomicBool::new(false);

/// The first signal stops the run after its step, with a checkpoint. A second one stops it at once, which is safe too.
fn catch_signals() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        let handler = || {
            if STOP.swap(true, Ordering::Relaxed) {
                std::process::exit(crate::exit::INTERRUPTED.into());
            }
        };
        if let Err(error) = ctrlc::set_handler(handler) {
            warn(format_args!("a signal will stop this run without a last checkpoint: {error}"));
        }
    });
}
