//! The fluid against exact answers, through its public interface.

mod covers;
mod manufactured;
mod ranks;
mod support;
mod waves;
