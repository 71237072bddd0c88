//! A result folder, read back.

use std::fs;
use std::path::{Path, PathBuf};

use gareki_case::read;
use serde::Deserialize;
use serde_json::Value;

use crate::exit::Exit;

/// What is needed of `summary.json`.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub status: String,
    pub error: Option<String>,
    pub version: String,
    pub title: String,
    pub case_path: PathBuf,
    pub overrides: Vec<String>,
    pub time: f64,
    pub end_time: f64,
    pub warnings: Vec<String>,
    pub gravity: [f64; 3],
    pub water_density: Option<f64>,
    pub bounds: Option<[[f64; 3]; 2]>,
    pub bodies: Vec<String>,
    pub ground: Vec<u32>,
    probes: Vec<Gauge>,
    history: Vec<Gauge>,
    /// Sizes, steps, seconds and balances, which are shown as they stand.
    #[serde(flatten)]
    pub rest: Value,
}

/// A probe's entry in the summary.
#[derive(Deserialize)]
struct Gauge {
    name: String,
    columns: Vec<String>,
    units: Vec<String>,
}

/// One column of `probes.csv` or `history.csv`.
pub struct Column {
    /// The name of the probe that it belongs to.
    pub gauge: String,
    pub name: String,
    pub unit: String,
    /// Times and values; never empty.
    pub points: Vec<(f64, f64)>,
}

impl Column {
    pub fn last(&self) -> (f64, f64) {
        self.points[self.points.len() - 1]
    }

    /// The value at a time, by linear interpolation, held beyond the ends.
    pub fn at(&self, time: f64) -> f64 {
        let next = self.points.partition_point(|point| point.0 <= time);
        match (self.points[next.saturating_sub(1)], self.points.get(next)) {
            (before, Some(after)) if next > 0 => {
                before.1 + (after.1 - before.1) * (time - before.0) / (after.0 - before.0)
            }
            (nearest, _) => nearest.1,
        }
    }
}

pub struct Results {
    pub folder: PathBuf,
    pub summary: Summary,
    pub probes: Vec<Column>,
    pub history: Vec<Column>,
}

impl Results {
    pub fn open(folder: &Path) -> Result<Self, Exit> {
        let path = folder.join("summary.json");
        if !path.exists() {
            return Err(Exit::BadInput(format!("{} is not a result folder: it has no summary.json", folder.display())));
        }
        let summary: Summary = serde_json::from_str(&read::text(&path)?).map_err(|error| unreadable(&path, error))?;
        Ok(Self {
            folder: folder.to_owned(),
            probes: columns(&folder.join("probes.csv"), &summary.probes)?,
            history: columns(&folder.join("history.csv"), &summary.history)?,
            summary,
        })
    }

    /// The column of this name: a probe's, or else one of the history.
    pub fn column(&self, name: &str) -> Result<&Column, Exit> {
        let all = || self.probes.iter().chain(&self.history);
        all().find(|column| column.name == name).ok_or_else(|| {
            let names: Vec<_> = all().map(|column| column.name.as_str()).collect();
            Exit::BadInput(format!("{} has no column `{name}`; it has {}", self.folder.display(), names.join(", ")))
        })
    }

    pub fn history(&self, name: &str) -> Option<&Column> {
        self.history.iter().find(|column| column.name == name)
    }
}

fn columns(path: &Path, gauges: &[Gauge]) -> Result<Vec<Column>, Exit> {
    if gauges.is_empty() {
        return Ok(Vec::new());
    }
    let table = read::table(path)?;
    let heads: Vec<_> =
        gauges.iter().flat_map(|gauge| gauge.columns.iter().zip(&gauge.units).map(move |head| (gauge, head))).collect();
    if table.width() != 1 + heads.len() {
        return Err(unreadable(path, "its columns are not those that summary.json lists"));
    }
    let column = |(index, (gauge, (name, unit))): (usize, (&Gauge, (&String, &String)))| Column {
        gauge: gauge.name.clone(),
        name: name.clone(),
        unit: unit.clone(),
        points: table.column(0).iter().copied().zip(table.column(index).iter().copied()).collect(),
    };
    Ok((1..).zip(heads).map(column).collect())
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Exit {
    Exit::BadInput(format!("{}: {cause}", path.display()))
}

/// The first of the points whose value is farthest from zero.
pub fn peak(points: &[(f64, f64)]) -> (f64, f64) {
    points
        .iter()
        .copied()
        .reduce(|best, next| if next.1.abs() > best.1.abs() { next } else { best })
        .unwrap_or_default()
}

/// Writes a file whole or not at all, so that a full disk leaves the old one.
pub fn write(path: &Path, content: &[u8]) -> Result<(), Exit> {
    let unfinished = path.with_added_extension("part");
    fs::write(&unfinished, content).and_then(|()| fs::rename(&unfinished, path)).map_err(|error| {
        fs::remove_file(&unfinished).ok();
        Exit::Failed(format!("cannot write {}: {error}", path.display()))
    })
}
