//! Why a shape or a table cannot be made.

/// Input that describes no shape or table.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// A coordinate or a time is infinite or not a number.
    #[error("a value is not a finite number")]
    NotFinite,
    /// The points of a hull enclose no volume.
    #[error("a hull needs at least four points that do not lie in one plane")]
    Flat,
    /// A table has no rows.
    #[error("a table needs at least one row")]
    EmptyTable,
    /// The times of a table do not increase.
    #[error("times must increase, but row {row} is not later than the row before")]
    UnorderedTable {
        /// The first row at fault, counted from 1.
        row: usize,
    },
}
