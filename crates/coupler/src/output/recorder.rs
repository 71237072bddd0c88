//! Probes sampled after every step, and written as rows at times of their own.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::log::{Log, Mark};
use crate::probe::Gauge;
use crate::{Error, Simulation};

/// What a recorder needs to go on.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct RecorderState {
    pub mark: Mark,
    /// The time of the latest sample, and its values.
    time: f64,
    latest: Vec<f64>,
}

pub(crate) struct Recorder {
    gauges: Vec<Gauge>,
    log: Log,
    state: RecorderState,
}

impl Recorder {
    /// Goes on from `state`, or starts the file afresh.
    pub fn open(path: PathBuf, gauges: Vec<Gauge>, state: Option<RecorderState>) -> Result<Self, Error> {
        let mut log = Log::open(path, state.as_ref().map(|state| state.mark).unwrap_or_default())?;
        if state.is_none() {
            let names: Vec<String> = gauges.iter().flat_map(Gauge::column_names).collect();
            log.push_header(std::iter::once("time").chain(names.iter().map(String::as_str)));
        }
        Ok(Self { gauges, log, state: state.unwrap_or_default() })
    }

    pub fn gauges(&self) -> &[Gauge] {
        &self.gauges
    }

    /// Samples the present, and adds a row for each of `times`, which lie between the last sample and this one.
    pub fn record(&mut self, simulation: &Simulation, times: &[f64]) {
        let now = simulation.time();
        let sample: Vec<f64> = self.gauges.iter().flat_map(|gauge| gauge.read(simulation)).collect();
        for &time in times {
            if time < now {
                let back = (now - time) / (now - self.state.time);
                let between = sample.iter().zip(&self.state.latest).map(|(new, old)| new + back * (old - new));
                self.log.push_row(time, between);
            } else {
                self.log.push_row(time, sample.iter().copied());
            }
        }
        (self.state.time, self.state.latest) = (now, sample);
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.log.flush()
    }

    /// Puts every row on the disk, and gives the state that refers to them.
    pub fn secure(&mut self) -> Result<RecorderState, Error> {
        self.state.mark = self.log.secure()?;
        Ok(self.state.clone())
    }
}
