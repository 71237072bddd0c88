//! The exchange between water and solids, with probes and result files.
