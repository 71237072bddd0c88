//! ESRI ASCII grids: a header of keys and values, then rows from north to south.

use std::collections::BTreeMap;

use super::{Grid, flip_rows, point_count};
use crate::read::text::words;
use crate::read::{Fault, number};

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];
/// The format's mark for no data where the header names none.
const DEFAULT_NO_DATA: f64 = -9999.0;

fn key(word: &str) -> Option<&'static str> {
    KEYS.into_iter().find(|key| word.eq_ignore_ascii_case(key))
}

pub(super) fn is_esri(text: &str) -> bool {
    text.split_whitespace().next().and_then(key).is_some()
}

pub(super) fn parse(text: &str) -> Result<Grid, Fault> {
    let value = |(line, word)| if number::is_gap(word) { Ok(f64::NAN) } else { number::expect(line, word) };
    let mut words = words(text).peekable();
    let mut header = BTreeMap::new();
    while let Some(key) = words.next_if(|(_, word)| key(word).is_some()).and_then(|(_, word)| key(word)) {
        header.insert(key, words.next().map_or(Ok(f64::NAN), value)?);
    }
    let get = |key: &str| header.get(key).copied();
    let need = |key: &str| get(key).ok_or_else(|| Fault::new(format!("the header has no `{key}`")));

    let [columns, rows] = [need("ncols")? as u64, need("nrows")? as u64];
    let count = point_count(columns, rows)?;
    let spacing = |key| get(key).map_or_else(|| need("cellsize"), Ok);
    let spacing = [spacing("dx")?, spacing("dy")?];
    // A height belongs to the centre of its cell.
    let first =
        |center, corner, spacing: f64| get(center).map_or_else(|| Ok(need(corner)? + 0.5 * spacing), Ok::<_, Fault>);
    let origin = [first("xllcenter", "xllcorner", spacing[0])?, first("yllcenter", "yllcorner", spacing[1])?];
    let no_data = get("nodata_value").unwrap_or(DEFAULT_NO_DATA);

    let mut heights = Vec::new();
    for (line, word) in words {
        if heights.len() == count {
            return Err(Fault::at(line, format!("has more heights than its header's {columns} × {rows}")));
        }
        // Single-precision rasters print the mark to different digits in header and body.
        let height = value((line, word))?;
        heights.push(if height as f32 == no_data as f32 { f64::NAN } else { height });
    }
    if heights.len() < count {
        return Err(Fault::new(format!("is cut short: it has {} of {count} heights", heights.len())));
    }
    flip_rows(&mut heights, columns as usize);
    Ok(Grid { origin, spacing, counts: [columns as usize, rows as usize], heights })
}
