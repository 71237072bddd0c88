//! Free-surface water by the stabilized finite cover method.
