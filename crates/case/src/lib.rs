//! Case files, turned into models.
