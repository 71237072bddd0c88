//! Records of the ground's acceleration: tables, PEER `.AT2` and K-NET ASCII.

use std::path::Path;

use gareki_geometry::Vec3;

use super::text::words;
use super::{Fault, ReadError, Table, decode, from_file, limits, number, quoted};

/// Standard gravity in m/s², which is the unit `g` of a record.
const STANDARD_GRAVITY: f64 = 9.80665;
/// The unit `gal` in m/s².
const GAL: f64 = 0.01;

/// Reads times and accelerations in m/s².
///
/// `unit` is needed where the file states none, and must agree where it does. A record of one
/// component acts along `direction`: by default the one that a K-NET header names, with x east
/// and y north, or else x.
pub fn ground_motion(path: &Path, unit: Option<&str>, direction: Option<Vec3>) -> Result<Vec<(f64, Vec3)>, ReadError> {
    from_file(path, |bytes| parse(bytes, unit, direction))
}

/// A record in the units of its file.
struct Record {
    samples: Vec<(f64, Vec3)>,
    /// The file's unit in m/s², if it states one.
    unit: Option<f64>,
    /// Where a record of one component, which is held in x, points by default.
    axis: Option<Vec3>,
}

pub(super) fn parse(bytes: &[u8], unit: Option<&str>, direction: Option<Vec3>) -> Result<Vec<(f64, Vec3)>, Fault> {
    let text = decode(bytes)?;
    let peer_header = text.lines().take(10).position(|line| line.to_ascii_uppercase().contains("NPTS"));
    let record = match peer_header {
        _ if text.trim_start().starts_with("Origin Time") => k_net(&text)?,
        Some(index) => peer(&text, index)?,
        None => tabulated(&Table::parse(&text)?)?,
    };
    let scale = match (unit.map(unit_value).transpose()?, record.unit) {
        (Some(given), Some(stated)) if given != stated => {
            return Err(Fault::new("states another unit than the case does; leave `unit` out"));
        }
        (Some(scale), _) | (None, Some(scale)) => scale,
        (None, None) => {
            return Err(Fault::new("does not state its unit; set `unit` to \"m/s2\", \"gal\" or \"g\""));
        }
    };
    let axis = match (direction, record.axis) {
        (Some(_), None) => return Err(Fault::new("has several components, so it takes no `direction`")),
        (Some(direction), _) => Some(direction.try_normalize(0.0).ok_or_else(|| Fault::new("`direction` is zero"))?),
        (None, axis) => axis,
    };
    let samples =
        record.samples.into_iter().map(|(time, value)| (time, scale * axis.map_or(value, |axis| value.x * axis)));
    let samples: Vec<_> = samples.collect();
    if !samples.iter().all(|(time, value)| (time + value.norm()).is_finite()) {
        return Err(Fault::new("has times or accelerations too large to compute with"));
    }
    Ok(samples)
}

fn unit_value(unit: &str) -> Result<f64, Fault> {
    let plain =
        unit.to_lowercase().replace("sec", "s").replace("/s/s", "/s2").replace('²', "2").replace(['^', ' '], "");
    match plain.as_str() {
        "m/s2" => Ok(1.0),
        "gal" | "cm/s2" => Ok(GAL),
        "mm/s2" => Ok(0.001),
        "g" => Ok(STANDARD_GRAVITY),
        _ => Err(Fault::new(format!("{} is not a unit of acceleration; use m/s2, gal, mm/s2 or g", quoted(unit)))),
    }
}

/// A time, then x; x and y; or x, y and z.
fn tabulated(table: &Table) -> Result<Record, Fault> {
    let components = table.width().saturating_sub(1).clamp(1, 3);
    let rows = table.in_time(components)?;
    let stated = (1..=components).filter_map(|column| table.name_and_unit(column).1);
    let units: Vec<f64> = stated.filter_map(|unit| unit_value(unit).ok()).collect();
    if units.iter().any(|&unit| unit != units[0]) {
        return Err(Fault::new("has columns in different units"));
    }
    let vector = |values: &[f64]| Vec3::from_fn(|axis, _| values.get(axis).copied().unwrap_or(0.0));
    Ok(Record {
        samples: rows.iter().map(|(time, values)| (*time, vector(values))).collect(),
        unit: units.first().copied(),
        axis: (components == 1).then(Vec3::x),
    })
}

/// The line with index `header` gives the count and the step, as `NPTS= 4000, DT= .0100 SEC`
/// or, in older files, `4000 .0100 NPTS, DT`. The line above it names the quantity.
fn peer(text: &str, header: usize) -> Result<Record, Fault> {
    let head: Vec<String> = text.lines().take(header + 1).map(str::to_ascii_uppercase).collect();
    let quantity = head[header.saturating_sub(1)].as_str();
    if quantity.contains("VELOCITY") || quantity.contains("DISPLACEMENT") {
        return Err(Fault::at(header.max(1), "this is not a record of acceleration; use the .AT2 file"));
    }
    let stated = quantity.split_once("UNITS OF").and_then(|(_, rest)| rest.split_whitespace().next());
    let unit = stated.map_or(Ok(STANDARD_GRAVITY), |unit| unit_value(unit.trim_end_matches(['.', ','])))?;
    let mut numbers = head[header].split([' ', '\t', ',', '=']).filter_map(number::parse);
    let (Some(count), Some(step)) = (numbers.next(), numbers.next().filter(|&step| step > 0.0)) else {
        return Err(Fault::at(header + 1, "expected the number of points and a positive time step"));
    };
    let count = limits::check(count as u64, limits::TABLE_ROWS, "samples")?;
    let mut values = values_after(text, header + 1)?;
    if values.len() < count {
        return Err(Fault::new(format!("is cut short: it has {} of {count} samples", values.len())));
    }
    // Some files pad their last line with zeros.
    if values[count..].iter().any(|&value| value != 0.0) {
        return Err(Fault::new(format!("has {} samples, but its header says {count}", values.len())));
    }
    values.truncate(count);
    evenly_spaced(&values, step, unit, Vec3::x())
}

/// The ASCII format of K-NET and KiK-net: 17 header lines, then the digitiser's counts. These
/// carry a constant offset, so their mean is taken off.
fn k_net(text: &str) -> Result<Record, Fault> {
    const HEADER_LINES: usize = 17;
    let field = |label: &str| {
        let mut lines = (1..).zip(text.lines()).take(2 * HEADER_LINES);
        lines
            .find_map(|(line, text)| Some((line, text.strip_prefix(label)?.trim())))
            .ok_or_else(|| Fault::new(format!("the K-NET header has no line `{label}`")))
    };
    let positive = |line, word: &str| match number::expect(line, word)? {
        value if value > 0.0 => Ok(value),
        _ => Err(Fault::at(line, "this value must be positive")),
    };
    let (line, rate) = field("Sampling Freq(Hz)")?;
    let rate = positive(line, rate.trim_end_matches("Hz"))?;
    let (line, duration) = field("Duration Time(s)")?;
    let duration = positive(line, duration)?;
    let (line, scale) = field("Scale Factor")?;
    let (gals, counts) =
        scale.split_once("(gal)/").ok_or_else(|| Fault::at(line, "expected a scale such as 2000(gal)/8388608"))?;
    let scale = positive(line, gals)? / positive(line, counts)?;
    // KiK-net numbers its channels: 1 to 3 in the borehole, 4 to 6 at the surface.
    let axis = match field("Dir.")? {
        (_, "N-S" | "1" | "4") => Vec3::y(),
        (_, "E-W" | "2" | "5") => Vec3::x(),
        (_, "U-D" | "3" | "6") => Vec3::z(),
        (line, other) => return Err(Fault::at(line, format!("{} is not a direction", quoted(other)))),
    };
    let counts = values_after(text, field("Memo.")?.0)?;
    // The duration is given in whole seconds.
    if (counts.len() as f64) < (duration - 1.0) * rate {
        return Err(Fault::new(format!("is cut short: it has {} samples for {duration} s", counts.len())));
    }
    let mean = counts.iter().sum::<f64>() / counts.len() as f64;
    let values: Vec<f64> = counts.iter().map(|count| scale * (count - mean)).collect();
    evenly_spaced(&values, 1.0 / rate, GAL, axis)
}

/// The numbers below line `last_header`. In fixed columns a minus may be all that parts two.
fn values_after(text: &str, last_header: usize) -> Result<Vec<f64>, Fault> {
    let mut values = Vec::new();
    for (line, word) in words(text).filter(|&(line, _)| line > last_header) {
        let mut start = 0;
        for (minus, _) in word.match_indices('-') {
            if word[..minus].ends_with(|letter: char| letter.is_ascii_digit()) {
                values.push(number::expect(line, &word[start..minus])?);
                start = minus;
            }
        }
        values.push(number::expect(line, &word[start..])?);
        limits::check(values.len() as u64, limits::TABLE_ROWS, "samples or more")?;
    }
    Ok(values)
}

fn evenly_spaced(values: &[f64], step: f64, unit: f64, axis: Vec3) -> Result<Record, Fault> {
    if values.len() < 2 {
        return Err(Fault::new("has fewer than two samples"));
    }
    let samples = values.iter().enumerate().map(|(index, &value)| (index as f64 * step, value * Vec3::x()));
    Ok(Record { samples: samples.collect(), unit: Some(unit), axis: Some(axis) })
}
