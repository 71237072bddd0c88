//! `gareki compare`: a probe against a measured record.
//!
//! The computed series is interpolated to the measured times, so the measurements are never
//! smoothed, and may be scattered and in any order.

use std::path::PathBuf;

use gareki_case::read::{self, Table};

use crate::exit::Exit;
use crate::numbers;
use crate::plot::{Mark, Plot, with_unit};
use crate::results::{self, Column, Results};
use crate::terminal::{self, figure};

#[derive(clap::Args)]
pub struct Arguments {
    /// The result folder of a run
    results: PathBuf,
    /// A table of measurements, with the time in a column named t or time, or else the first
    measured: PathBuf,
    /// The column of probes.csv or history.csv to compare, such as load.x
    #[arg(long)]
    probe: String,
    /// The measured column, by name or by number from 1 [default: the probe's name, or the second of two]
    #[arg(long)]
    column: Option<String>,
    /// Multiplies the measured values [default: converts the header's unit, such as cm or kPa]
    #[arg(long, allow_negative_numbers = true, value_parser = numbers::finite)]
    scale: Option<f64>,
    /// Is added to the measured values after scaling, such as a still-water depth
    #[arg(long, default_value = "0", allow_negative_numbers = true, value_parser = numbers::finite)]
    offset: f64,
    /// Multiplies the measured times [default: converts the header's unit, such as ms or min]
    #[arg(long, value_parser = numbers::positive)]
    time_scale: Option<f64>,
    /// Is added to the measured times after scaling, in seconds
    #[arg(long, default_value = "0", allow_negative_numbers = true, value_parser = numbers::finite)]
    time_shift: f64,
    /// Leaves out measurements before this time of the run
    #[arg(long, value_parser = numbers::finite)]
    from: Option<f64>,
    /// Leaves out measurements after this time of the run
    #[arg(long, value_parser = numbers::finite)]
    to: Option<f64>,
    /// Where the plot goes [default: compare_PROBE.svg in the result folder]
    #[arg(long)]
    svg: Option<PathBuf>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments) -> Result<(), Exit> {
    let results = Results::open(&arguments.results)?;
    let computed = results.column(&arguments.probe)?;
    let refuse = |cause: String| Exit::BadInput(format!("{}: {cause}", arguments.measured.display()));
    let table = read::table(&arguments.measured)?;
    let measured = measurements(&table, arguments, computed).map_err(refuse)?;
    let figures = figures(computed, &measured);

    let mut plot = Plot::new(&results.summary.title, "time [s]", &with_unit(&computed.name, &computed.unit));
    plot.add("computed", Mark::Line, computed.points.iter().copied());
    plot.add("measured", Mark::Dots, measured);
    let name = arguments.probe.replace(|letter: char| !letter.is_alphanumeric() && letter != '.', "_");
    let path = arguments.svg.clone().unwrap_or_else(|| results.folder.join(format!("compare_{name}.svg")));
    if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("svg")) {
        return Err(Exit::BadInput(format!("--svg: {} does not end in .svg", path.display())));
    }
    results::write(&path, plot.svg().as_bytes())?;
    terminal::tell(format_args!("wrote {}", path.display()));

    let text = if arguments.json {
        let pairs = figures.iter().map(|&(name, value)| (name.to_owned(), value.into()));
        format!("{:#}\n", serde_json::Value::Object(pairs.collect()))
    } else {
        figures.iter().map(|(name, value)| format!("{name:<22}{}\n", figure(*value))).collect()
    };
    terminal::print(text.as_bytes())
}

/// The measured points in the run's clock and unit that fall within the run, in order of time.
fn measurements(table: &Table, arguments: &Arguments, computed: &Column) -> Result<Vec<(f64, f64)>, String> {
    let clock = table.find("time").or_else(|| table.find("t")).unwrap_or(0);
    let column = pick_column(table, clock, arguments)?;
    let factor =
        |given: Option<f64>, column: usize, unit: &str, option: &str| match (given, table.name_and_unit(column).1) {
            (Some(factor), _) => Ok(factor),
            (None, None) => Ok(1.0),
            (None, Some(stated)) => conversion(stated, unit).ok_or_else(|| {
                format!("`{}` is not in a unit that converts to [{unit}]; give {option}", table.names()[column])
            }),
        };
    let time_scale = factor(arguments.time_scale, clock, "s", "--time-scale")?;
    let scale = factor(arguments.scale, column, &computed.unit, "--scale")?;
    let start = arguments.from.unwrap_or(0.0).max(0.0);
    let end = arguments.to.unwrap_or(f64::MAX).min(computed.last().0);
    let mut points: Vec<(f64, f64)> = std::iter::zip(table.column(clock), table.column(column))
        .map(|(time, value)| (time_scale * time + arguments.time_shift, scale * value + arguments.offset))
        .filter(|(time, value)| (start..=end).contains(time) && value.is_finite())
        .collect();
    if points.is_empty() {
        return Err(format!("no measurement lies between {start} s and {end} s; see --time-shift and --time-scale"));
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(points)
}

fn pick_column(table: &Table, clock: usize, arguments: &Arguments) -> Result<usize, String> {
    let found = match &arguments.column {
        Some(name) => table.find(name).or_else(|| name.parse::<usize>().ok()?.checked_sub(1)),
        None => table.find(&arguments.probe).or((table.width() == 2).then(|| 1 - clock)),
    };
    found.filter(|&column| column < table.width() && column != clock).ok_or_else(|| {
        let choices: Vec<_> = (1..).zip(table.names()).map(|(number, name)| format!("{number} {name}")).collect();
        format!("pick the measured values with --column: {}", choices.join(", "))
    })
}

/// The factor from the unit `stated` to the SI unit `wanted`.
fn conversion(stated: &str, wanted: &str) -> Option<f64> {
    let plain = |unit: &str| unit.replace('²', "2").replace('³', "3").replace([' ', '·', '*', '^', '.'], "");
    let (stated, wanted) = (plain(stated), plain(wanted));
    match (stated.as_str(), wanted.as_str()) {
        _ if stated == wanted => Some(1.0),
        ("sec" | "秒", "s") | ("-", "") => Some(1.0),
        ("min", "s") => Some(60.0),
        ("h", "s") => Some(3600.0),
        ("%", "") => Some(0.01),
        (_, "m" | "m/s" | "s" | "Pa" | "N" | "Nm" | "J") => {
            let prefixes = [("m", 1e-3), ("c", 1e-2), ("h", 1e2), ("k", 1e3), ("M", 1e6)];
            let prefix = stated.strip_suffix(&wanted)?;
            prefixes.iter().find(|(known, _)| *known == prefix).map(|&(_, factor)| factor)
        }
        _ => None,
    }
}

/// The error figures, in the probe's unit and in seconds. Errors are computed less measured.
fn figures(computed: &Column, measured: &[(f64, f64)]) -> Vec<(&'static str, f64)> {
    let sampled: Vec<_> = measured.iter().map(|&(time, _)| (time, computed.at(time))).collect();
    let errors = || std::iter::zip(&sampled, measured).map(|(ours, theirs)| ours.1 - theirs.1);
    let count = measured.len() as f64;
    let rms = (errors().map(|error| error * error).sum::<f64>() / count).sqrt();
    let values = || measured.iter().map(|point| point.1);
    let range = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
    // The computed peak may fall between two measurements.
    let window = measured[0].0..=measured[measured.len() - 1].0;
    let mut within: Vec<_> = computed.points.iter().copied().filter(|(time, _)| window.contains(time)).collect();
    within.extend(&sampled);
    within.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (ours, theirs) = (results::peak(&within), results::peak(measured));
    let integral = |points: &[(f64, f64)]| {
        points.windows(2).map(|pair| 0.5 * (pair[0].1 + pair[1].1) * (pair[1].0 - pair[0].0)).sum()
    };
    vec![
        ("points", count),
        ("rms_error", rms),
        ("rms_error_over_range", rms / range),
        ("mean_error", errors().sum::<f64>() / count),
        ("largest_error", errors().map(f64::abs).fold(0.0, f64::max)),
        ("computed_peak", ours.1),
        ("measured_peak", theirs.1),
        ("computed_peak_time", ours.0),
        ("measured_peak_time", theirs.0),
        ("computed_integral", integral(&within)),
        ("measured_integral", integral(measured)),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_converts_only_where_it_scales_linearly() {
        assert_eq!(conversion("kN·m", "N m"), Some(1e3));
        assert_eq!(conversion("mm", "m"), Some(1e-3));
        assert_eq!(conversion("cm3", "m³"), None);
        assert_eq!(conversion("ft", "m"), None);
    }
}
