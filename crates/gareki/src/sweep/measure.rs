//! One number from each run.

use crate::exit::Exit;
use crate::results::{Results, peak};

const REDUCTIONS: [&str; 4] = ["peak", "max", "min", "final"];

/// A column, and which of its values is taken.
#[derive(Clone)]
pub struct Measure {
    column: String,
    reduction: &'static str,
}

impl Measure {
    /// Reads `COLUMN` or `COLUMN:REDUCTION`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let split = |&reduction| Some((text.strip_suffix(reduction)?.strip_suffix(':')?, reduction));
        let (column, reduction) = REDUCTIONS.iter().find_map(split).unwrap_or((text, REDUCTIONS[0]));
        Ok(Self { column: column.to_owned(), reduction })
    }

    /// The damage and the main loads where the case has them, then the peak of every probe's columns.
    pub fn defaults(results: &Results) -> Vec<Self> {
        let main = [("broken_joints", "final"), ("fluid_force.x", "peak"), ("base_force.x", "peak")];
        let is_probe = |name: &str| results.probes.iter().any(|column| column.name == name);
        let main = main.into_iter().filter(|(name, _)| results.history(name).is_some() && !is_probe(name));
        let probes = results.probes.iter().map(|column| (column.name.as_str(), "peak"));
        main.chain(probes).map(|(column, reduction)| Self { column: column.to_owned(), reduction }).collect()
    }

    pub fn name(&self) -> String {
        format!("{}:{}", self.column, self.reduction)
    }

    pub fn unit<'a>(&self, results: &'a Results) -> Result<&'a str, Exit> {
        Ok(&results.column(&self.column)?.unit)
    }

    /// NaN if this run has no such column.
    pub fn of(&self, results: &Results) -> f64 {
        let Ok(column) = results.column(&self.column) else {
            return f64::NAN;
        };
        let values = column.points.iter().map(|point| point.1);
        match self.reduction {
            "max" => values.fold(f64::NAN, f64::max),
            "min" => values.fold(f64::NAN, f64::min),
            "final" => column.last().1,
            _ => peak(&column.points).1,
        }
    }
}
