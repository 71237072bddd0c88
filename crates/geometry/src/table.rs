//! Quantities that vary with time.

use std::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

use crate::GeometryError;

/// Values at increasing times, joined by straight lines and held beyond the ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Table<T> {
    rows: Vec<(f64, T)>,
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Table<T> {
    /// A table from its rows of time and value.
    ///
    /// # Errors
    /// If there is no row, or the times are not finite and increasing.
    pub fn new(rows: Vec<(f64, T)>) -> Result<Self, GeometryError> {
        if rows.is_empty() {
            return Err(GeometryError::EmptyTable);
        }
        if rows.iter().any(|row| !row.0.is_finite()) {
            return Err(GeometryError::NotFinite);
        }
        match rows.windows(2).position(|pair| pair[1].0 <= pair[0].0) {
            Some(before) => Err(GeometryError::UnorderedTable { row: before + 2 }),
            None => Ok(Self { rows }),
        }
    }

    /// The same value at all times.
    pub fn constant(value: T) -> Self {
        Self { rows: vec![(0.0, value)] }
    }

    /// The rows, of which there is at least one.
    pub fn rows(&self) -> &[(f64, T)] {
        &self.rows
    }

    /// The value at a time.
    pub fn at(&self, time: f64) -> T {
        let next = self.rows.partition_point(|row| row.0 <= time);
        let (start, from) = self.rows[next.saturating_sub(1)];
        match self.rows.get(next) {
            Some(&(end, to)) if next > 0 => from + (to - from) * ((time - start) / (end - start)),
            _ => from,
        }
    }

    /// The exact integral over time between `from` and a `to` that is not earlier.
    pub fn integral(&self, from: f64, to: f64) -> T {
        let inner = self.rows[self.rows.partition_point(|row| row.0 <= from)..].iter().take_while(|row| row.0 < to);
        let mut last = (from, self.at(from));
        let mut sum = last.1 * 0.0;
        for row in inner.copied().chain([(to, self.at(to))]) {
            sum = sum + (last.1 + row.1) * ((row.0 - last.0) / 2.0);
            last = row;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_interpolated_inside_and_held_outside() {
        let table = Table::new(vec![(1.0, 2.0), (3.0, 6.0)]).unwrap();
        assert_eq!([0.0, 1.0, 2.0, 3.0, 9.0].map(|time| table.at(time)), [2.0, 2.0, 4.0, 6.0, 6.0]);
        assert_eq!(table.integral(0.0, 4.0), 2.0 + 8.0 + 6.0);
    }

    #[test]
    fn a_time_out_of_order_is_named() {
        let rows = vec![(0.0, 0.0), (1.0, 0.0), (1.0, 0.0)];
        assert_eq!(Table::new(rows), Err(GeometryError::UnorderedTable { row: 3 }));
    }
}
