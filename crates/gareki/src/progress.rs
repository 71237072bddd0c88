//! Shows how far a run has come: a bar on a terminal, plain lines in a batch log.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use gareki_coupler::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use crate::terminal::{duration, figure, tell};

const BAR_LENGTH: u64 = 1000;
const BAR_PAUSE: Duration = Duration::from_millis(200);
/// Lines in a log come at this pause at first, and then at this share of the time so far, so a week stays readable.
const LINE_PAUSE: Duration = Duration::from_secs(5);
const LINE_SHARE: f64 = 0.05;
const LONGEST_LINE_PAUSE: Duration = Duration::from_secs(600);
/// The time left is judged from this last share of the run, because the cost of a step changes as the water spreads.
const RECENT_SHARE: f64 = 0.3;
/// Points of the recent past are kept at least this share of the time so far apart.
const SAMPLE_SHARE: f64 = 0.01;

pub struct Meter {
    bar: ProgressBar,
    end: f64,
    started: Instant,
    next_update: Duration,
    /// Pairs of seconds on the wall and simulated time.
    recent: VecDeque<(f64, f64)>,
}

impl Meter {
    pub fn new(start: f64, end: f64) -> Self {
        let style = ProgressStyle::with_template("{percent:>3}% [{wide_bar}] {msg}").expect("the template is valid");
        let bar = ProgressBar::new(BAR_LENGTH).with_style(style.progress_chars("=> "));
        let next_update = if bar.is_hidden() { LINE_PAUSE } else { Duration::ZERO };
        Self { bar, end, started: Instant::now(), next_update, recent: [(0.0, start)].into() }
    }

    pub fn show(&mut self, progress: &Progress) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_update {
            return;
        }
        let left = duration(self.seconds_left(elapsed.as_secs_f64(), progress.time));
        let (time, step, share) = (figure(progress.time), figure(progress.step), progress.time / self.end);
        let status = format!("t = {time} of {} s, step {step} s, {left} left", figure(self.end));
        if self.bar.is_hidden() {
            tell(format_args!("{:3.0}% {status}", 100.0 * share));
            self.next_update = elapsed + elapsed.mul_f64(LINE_SHARE).clamp(LINE_PAUSE, LONGEST_LINE_PAUSE);
        } else {
            self.bar.set_position((share * BAR_LENGTH as f64) as u64);
            self.bar.set_message(status);
            self.next_update = elapsed + BAR_PAUSE;
        }
    }

    fn seconds_left(&mut self, elapsed: f64, time: f64) -> f64 {
        while self.recent.get(1).is_some_and(|(wall, _)| *wall < (1.0 - RECENT_SHARE) * elapsed) {
            self.recent.pop_front();
        }
        let (wall_then, time_then) = self.recent[0];
        if self.recent.back().is_some_and(|(wall, _)| elapsed - wall > SAMPLE_SHARE * elapsed) {
            self.recent.push_back((elapsed, time));
        }
        (self.end - time) * (elapsed - wall_then) / (time - time_then)
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
