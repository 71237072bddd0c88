//! Numbers on the command line and on the page.

use crate::terminal::figure;

pub fn finite(text: &str) -> Result<f64, String> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| "expected a number".to_owned())
}

pub fn positive(text: &str) -> Result<f64, String> {
    finite(text).ok().filter(|&value| value > 0.0).ok_or_else(|| "expected a number above zero".to_owned())
}

/// A place in plan, as `X,Y`.
pub fn place(text: &str) -> Result<[f64; 2], String> {
    let (x, y) = text.split_once(',').ok_or("expected X,Y")?;
    Ok([finite(x)?, finite(y)?])
}

/// A large quantity with the prefix that suits it, as `2.73 MN`.
pub fn prefixed(value: f64, unit: &str) -> String {
    let prefixes = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (factor, prefix) = prefixes.into_iter().find(|(factor, _)| value.abs() >= *factor).unwrap_or((1.0, ""));
    format!("{} {prefix}{unit}", figure(value / factor))
}
