//! Line and point plots as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::markup::Text;
use crate::numbers::prefixed;

/// The size on the page, in pixels.
const SIZE: (u32, u32) = (560, 300);
/// Plotters rounds to whole units, so each pixel is this many of them.
const FINE: u32 = 4;
/// Longer lines are thinned to the lowest and highest point of this many stretches.
const STRETCHES: usize = 600;
/// The colours of Okabe and Ito, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const INK: RGBColor = RGBColor(60, 68, 78);
const GRID: RGBColor = RGBColor(228, 232, 236);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn std::error::Error>>;

/// How a curve's points are shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Line,
    Dots,
    LineAndDots,
}

struct Curve {
    name: String,
    mark: Mark,
    points: Vec<(f64, f64)>,
}

/// Curves on one pair of axes.
pub struct Plot {
    title: String,
    axes: [String; 2],
    /// Names for the positions 0, 1, … of a horizontal axis that is not a number.
    categories: Vec<String>,
    curves: Vec<Curve>,
}

impl Plot {
    pub fn new(title: &str, horizontal: &str, vertical: &str) -> Self {
        let axes = [horizontal, vertical].map(printable);
        Self { title: printable(title), axes, categories: Vec::new(), curves: Vec::new() }
    }

    pub fn with_categories(self, names: &[String]) -> Self {
        Self { categories: names.iter().map(|name| printable(name)).collect(), ..self }
    }

    /// Adds a curve, leaving out its gaps.
    pub fn add(&mut self, name: &str, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) {
        // The bound keeps the width of an axis finite.
        let points: Vec<_> = points.into_iter().filter(|(x, y)| x.abs() + y.abs() < 1e300).collect();
        self.curves.push(Curve { name: printable(name), mark, points: thinned(points) });
    }

    pub fn svg(&self) -> String {
        let (width, height) = SIZE;
        let mut inner = String::new();
        let area = SVGBackend::with_string(&mut inner, (FINE * width, FINE * height)).into_drawing_area();
        self.draw(area).expect("drawing into a string cannot fail");
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {} {}\"><title>{}</title>{inner}</svg>\n",
            FINE * width,
            FINE * height,
            Text(&self.title)
        )
    }

    fn draw(&self, area: Area) -> Drawn {
        area.fill(&WHITE)?;
        area.draw_text(&self.title, &font(14), at(12, 10))?;
        let legend_rows = self.draw_legend(&area)?;
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let dotted = self.curves.iter().any(|curve| curve.mark == Mark::LineAndDots);
        let horizontal = span(points().map(|point| point.0), if dotted { 0.04 } else { 0.0 });
        let mut chart = ChartBuilder::on(&area)
            .margin_top(FINE * (38 + 16 * legend_rows))
            .margin_right(FINE * 18)
            .margin_left(FINE * 8)
            .margin_bottom(FINE * 6)
            .x_label_area_size(FINE * 36)
            .y_label_area_size(FINE * 68)
            .build_cartesian_2d(horizontal, span(points().map(|point| point.1), 0.06))?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID.stroke_width(FINE))
            .axis_style(INK.stroke_width(FINE))
            .set_all_tick_mark_size(FINE * 3)
            .label_style(font(11))
            .x_labels(self.categories.len().max(9))
            .y_labels(7)
            .x_label_formatter(&|&x| self.horizontal_tick(x))
            .y_label_formatter(&|&y| tick(y))
            .x_desc(&self.axes[0])
            .y_desc(&self.axes[1])
            .draw()?;
        for (curve, colour) in self.curves.iter().zip(COLOURS.iter().cycle()) {
            if curve.mark != Mark::Dots {
                chart.draw_series([PathElement::new(curve.points.clone(), colour.stroke_width(3 * FINE / 2))])?;
            }
            if curve.mark != Mark::Line {
                let radius = if curve.points.len() > 100 { FINE } else { 3 * FINE };
                chart.draw_series(curve.points.iter().map(|&point| Circle::new(point, radius, colour.filled())))?;
            }
        }
        Ok(area.present()?)
    }

    /// Draws the names in rows under the title, and returns the number of rows.
    fn draw_legend(&self, area: &Area) -> Result<u32, Box<dyn std::error::Error>> {
        const MOST_ROWS: u32 = 5;
        let (mut x, mut rows) = (SIZE.0, 0);
        for (curve, colour) in
            self.curves.iter().zip(COLOURS.iter().cycle()).filter(|(curve, _)| !curve.name.is_empty())
        {
            let width = 30 + curve.name.chars().map(|letter| if letter < '\u{2e80}' { 6 } else { 12 }).sum::<u32>();
            if x + width > SIZE.0 {
                if rows == MOST_ROWS {
                    break;
                }
                (x, rows) = (12, rows + 1);
            }
            let y = 16 + 16 * rows;
            area.draw(&Rectangle::new([at(x, y + 3), at(x + 12, y + 6)], colour.filled()))?;
            area.draw_text(&curve.name, &font(11), at(x + 16, y))?;
            x += width;
        }
        Ok(rows)
    }

    fn horizontal_tick(&self, x: f64) -> String {
        if self.categories.is_empty() {
            return tick(x);
        }
        let index = Some(x.round()).filter(|index| *index >= 0.0 && (x - index).abs() < 1e-6);
        index.and_then(|index| self.categories.get(index as usize)).cloned().unwrap_or_default()
    }
}

/// An axis' or a column's name with its unit, if it has one.
pub fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.to_owned() } else { format!("{name} [{unit}]") }
}

/// XML cannot hold control characters at all.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn at(x: u32, y: u32) -> (i32, i32) {
    ((FINE * x) as i32, (FINE * y) as i32)
}

fn font(pixels: u32) -> TextStyle<'static> {
    // Plotters divides the size by this before it writes it.
    const EM: f64 = 1.24;
    ("sans-serif", EM * f64::from(FINE * pixels)).into_font().color(&INK)
}

fn tick(value: f64) -> String {
    prefixed(value, "").trim_end().to_owned()
}

/// The range of an axis, with a `margin` as a share of it. It is never narrower than the four
/// figures of a tick can show, so rounding noise on a constant looks constant.
fn span(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (low, high) =
        values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let size = low.abs().max(high.abs());
    if size < 1e-30 {
        return -1.0..1.0;
    }
    let grown = (margin * (high - low)).max(0.5 * (0.01 * size - (high - low)));
    low - grown..high + grown
}

/// Fewer points with the same peaks.
fn thinned(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    if points.len() <= 2 * STRETCHES {
        return points;
    }
    let extremes = |stretch: &[(f64, f64)]| {
        let order = |a: &usize, b: &usize| stretch[*a].1.total_cmp(&stretch[*b].1);
        let [low, high] =
            [(0..stretch.len()).min_by(order), (0..stretch.len()).max_by(order)].map(Option::unwrap_or_default);
        [stretch[low.min(high)], stretch[low.max(high)]]
    };
    points.chunks(points.len().div_ceil(STRETCHES)).flat_map(extremes).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_spike_one_sample_wide() {
        let spike = |index: u32| (f64::from(index), if index == 54_321 { 7.0 } else { 0.0 });
        let kept = thinned((0..100_000).map(spike).collect());
        assert!(kept.len() <= 2 * STRETCHES && kept.contains(&(54_321.0, 7.0)));
    }

    #[test]
    fn names_stay_text_and_any_values_can_be_drawn() {
        for value in [0.0, 1.0, -1e-200, 1e299, f64::MAX, f64::NAN] {
            let mut plot = Plot::new("<b>", "<b>", "<b>\u{1}");
            plot.add("<b>", Mark::LineAndDots, [(1.0, value), (1.0, value * (1.0 + f64::EPSILON))]);
            let svg = plot.svg();
            assert!(svg.contains("&lt;b&gt;") && !svg.contains("<b>") && !svg.contains('\u{1}'));
        }
    }
}
