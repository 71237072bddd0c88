//! Ctrl-C and SIGTERM.
//!
//! During a run the first signal asks it to stop after its step, with a checkpoint. A later one, or one that comes
//! while the case is read, ends the program at once, which is safe too. SIGHUP is left alone, so that `nohup` works.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// `timeout` and batch systems send one signal twice. Within this time the second is not the user's impatience.
const ECHO: Duration = Duration::from_secs(1);

#[derive(Clone, Default)]
struct Flags {
    asked: Arc<AtomicBool>,
    at_once: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags::default();
    if let Err(error) = install(flags.clone()) {
        crate::terminal::warn(format_args!("a signal will stop this run without a last checkpoint: {error}"));
    }
    flags
});

fn install(flags: Flags) -> io::Result<()> {
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_shutdown(signal, crate::exit::INTERRUPTED.into(), flags.at_once.clone())?;
        flag::register(signal, flags.asked.clone())?;
    }
    // Once this signal is caught, a limit on file size is a write error like a full disk, and no longer fatal.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    let watch = move || {
        while !flags.asked.load(Ordering::Relaxed) {
            thread::sleep(ECHO / 4);
        }
        thread::sleep(ECHO);
        flags.at_once.store(true, Ordering::Relaxed);
    };
    thread::Builder::new().spawn(watch).map(drop)
}

/// From now on a signal ends the program.
pub fn exit_at_once() {
    FLAGS.at_once.store(true, Ordering::Relaxed);
}

/// From now on a signal only makes [`stop_asked`] true.
pub fn wait_for_step() {
    FLAGS.at_once.store(false, Ordering::Relaxed);
}

pub fn stop_asked() -> bool {
    FLAGS.asked.load(Ordering::Relaxed)
}
