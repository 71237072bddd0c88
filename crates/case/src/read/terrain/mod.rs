//! Height grids: ESRI ASCII, points on a grid, and GeoTIFF. The contents tell which.

mod esri;
mod geotiff;
mod points;

use std::path::Path;

use gareki_geometry::{Terrain, Vec3};

use super::{Fault, Placement, ReadError, Table, decode, from_file, limits};

/// The ground that a file describes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Ground {
    /// The heights, placed.
    pub terrain: Terrain,
    /// The number of points that had no data and were filled from their neighbours.
    pub filled: usize,
}

/// Reads a height grid. Points with no data take the height `no_data`, in metres after
/// placing, or else that of their nearest neighbours.
pub fn terrain(path: &Path, placement: &Placement, no_data: Option<f64>) -> Result<Ground, ReadError> {
    from_file(path, |bytes| parse(bytes, placement, no_data))
}

/// Heights as the file gives them, from the south-west point, x fastest, NaN for no data.
struct Grid {
    origin: [f64; 2],
    spacing: [f64; 2],
    counts: [usize; 2],
    heights: Vec<f64>,
}

pub(super) fn parse(bytes: &[u8], placement: &Placement, no_data: Option<f64>) -> Result<Ground, Fault> {
    let mut grid = if geotiff::is_tiff(bytes) {
        geotiff::parse(bytes)?
    } else {
        let text = decode(bytes)?;
        if esri::is_esri(&text) { esri::parse(&text)? } else { points::parse(&Table::parse(&text)?)? }
    };
    if grid.heights.iter().all(|height| height.is_nan()) {
        return Err(Fault::new("has no heights: every point is marked as having no data"));
    }
    for height in &mut grid.heights {
        *height = match no_data {
            Some(given) if height.is_nan() => given,
            _ => placement.scale * *height + placement.offset.z,
        };
    }
    let filled = grid.fill_gaps();
    let origin = placement.apply(Vec3::new(grid.origin[0], grid.origin[1], 0.0));
    let spacing = grid.spacing.map(|spacing| placement.scale * spacing);
    let terrain = Terrain::new([origin.x, origin.y], spacing, grid.counts, grid.heights)
        .map_err(|error| Fault::new(error.to_string()))?;
    let extent = terrain.extent();
    extent.min.iter().chain(&extent.max).try_for_each(|&value| limits::check_coordinate(value))?;
    Ok(Ground { terrain, filled })
}

/// The number of points of a grid, if it has a cell and is within the limit.
fn point_count(columns: u64, rows: u64) -> Result<usize, Fault> {
    if columns.min(rows) < 2 {
        return Err(Fault::new(format!("has {columns} × {rows} points; a terrain needs 2 × 2")));
    }
    limits::check(columns.saturating_mul(rows), limits::TERRAIN_POINTS, "grid points")
}

/// Turns rows that run from north to south, as rasters store them, the other way.
fn flip_rows(heights: &mut [f64], columns: usize) {
    heights.reverse();
    heights.chunks_mut(columns).for_each(<[f64]>::reverse);
}

impl Grid {
    /// Fills gaps ring by ring from their rim, each point with the mean of its known
    /// neighbours, and returns how many there were.
    fn fill_gaps(&mut self) -> usize {
        let ([columns, _], count) = (self.counts, self.heights.len());
        let neighbours = |point: usize| {
            let west = (!point.is_multiple_of(columns)).then(|| point - 1);
            let east = Some(point + 1).filter(|east| !east.is_multiple_of(columns));
            let north = Some(point + columns).filter(|&north| north < count);
            [west, east, point.checked_sub(columns), north].into_iter().flatten()
        };
        let heights = &mut self.heights;
        let mut ring: Vec<usize> = (0..count)
            .filter(|&point| heights[point].is_nan() && neighbours(point).any(|next| !heights[next].is_nan()))
            .collect();
        let mut filled = 0;
        while !ring.is_empty() {
            let mean = |&point: &usize| {
                let known = || neighbours(point).map(|next| heights[next]).filter(|height| !height.is_nan());
                // Infinite heights of both signs must not leave a gap, or this would never end.
                (known().sum::<f64>() / known().count() as f64).min(f64::MAX)
            };
            let means: Vec<f64> = ring.iter().map(mean).collect();
            ring.iter().zip(means).for_each(|(&point, mean)| heights[point] = mean);
            filled += ring.len();
            ring = ring.into_iter().flat_map(neighbours).filter(|&next| heights[next].is_nan()).collect();
            ring.sort_unstable();
            ring.dedup();
        }
        filled
    }
}
