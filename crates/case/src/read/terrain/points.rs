//! Rows of x, y and height that lie on a regular grid, in any order.

use super::{Grid, point_count};
use crate::read::{Fault, Table};

/// How far a point may lie from its grid line, in spacings: coordinates get rounded in print.
const OFF_GRID: f64 = 0.05;
/// A grid with more places than this for each point is scattered data that merely fits one.
const PLACES_PER_POINT: usize = 10;
/// Heights from this one down are the marks for no data that GIS programs write: −9999,
/// −32768, or the lowest single-precision number.
const NO_DATA: f64 = -9999.0;

const ADVICE: &str = "resample the points to a regular grid along x and y";

pub(super) fn parse(table: &Table) -> Result<Grid, Fault> {
    let [x, y, z] = columns(table)?.map(|column| table.column(column));
    if let Some(row) = (0..x.len()).find(|&row| x[row].is_nan() || y[row].is_nan()) {
        return Err(Fault::at(table.line(row), "this point has no x or no y"));
    }
    let axes = [Axis::through(x), Axis::through(y)];
    let places = point_count(axes[0].count, axes[1].count).map_err(|fault| Fault::new(format!("{fault}; {ADVICE}")))?;
    if places > PLACES_PER_POINT * x.len() {
        return Err(Fault::new(format!("its points are scattered; {ADVICE}")));
    }
    let counts = [axes[0].count as usize, axes[1].count as usize];
    let mut heights = vec![f64::NAN; places];
    for row in 0..x.len() {
        let fault = |cause: &str| Fault::at(table.line(row), format!("({}, {}) {cause}", x[row], y[row]));
        let (Some(i), Some(j)) = (axes[0].index(x[row]), axes[1].index(y[row])) else {
            return Err(fault(&format!("is off the grid of the other points; {ADVICE}")));
        };
        let place = &mut heights[i + counts[0] * j];
        if !place.is_nan() && *place != z[row] {
            return Err(fault("has a second, different height"));
        }
        if z[row] > NO_DATA {
            *place = z[row];
        }
    }
    Ok(Grid { origin: axes.map(|axis| axis.first), spacing: axes.map(|axis| axis.spacing), counts, heights })
}

/// The columns of x, y and height: those so named, or else the three in their order.
fn columns(table: &Table) -> Result<[usize; 3], Fault> {
    let named = |names: &[&str]| {
        (0..table.width()).find(|&column| names.contains(&table.name_and_unit(column).0.to_lowercase().as_str()))
    };
    if named(&["lon", "lat", "longitude", "latitude"]).is_some() {
        return Err(Fault::new("is in degrees; project it to metres first"));
    }
    let height = named(&["z", "height", "elevation"]);
    match (named(&["x", "easting"]), named(&["y", "northing"]), height, table.width()) {
        (Some(x), Some(y), Some(z), _) => Ok([x, y, z]),
        (Some(x), Some(y), None, 3) => Ok([x, y, 3 - x - y]),
        (_, _, _, 3) => Ok([0, 1, 2]),
        (_, _, _, width) => Err(Fault::new(format!("has {width} columns; it needs x, y and z"))),
    }
}

/// Evenly spaced grid lines.
#[derive(Clone, Copy)]
struct Axis {
    first: f64,
    spacing: f64,
    count: u64,
}

impl Axis {
    fn through(coordinates: &[f64]) -> Self {
        let mut lines = coordinates.to_vec();
        lines.sort_unstable_by(f64::total_cmp);
        lines.dedup();
        let (first, span) = (lines[0], lines[lines.len() - 1] - lines[0]);
        // Gaps far below the mean part two printings of one line; the median of the rest is
        // the spacing even where whole lines are missing.
        let least = OFF_GRID * span / lines.len() as f64;
        let mut gaps: Vec<f64> = lines.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > least).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        let typical = gaps.get(gaps.len().saturating_sub(1) / 2).copied().unwrap_or(1.0);
        let cells: f64 = gaps.iter().map(|gap| (gap / typical).round()).sum();
        Self { first, spacing: span / cells, count: (cells + 1.0) as u64 }
    }

    fn index(&self, coordinate: f64) -> Option<usize> {
        let scaled = (coordinate - self.first) / self.spacing;
        ((scaled - scaled.round()).abs() <= OFF_GRID).then(|| scaled.round() as usize)
    }
}
