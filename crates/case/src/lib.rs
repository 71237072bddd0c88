//! Case files, turned into models.

pub mod read;
