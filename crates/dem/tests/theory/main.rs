//! The solids against theory and conservation laws, through the public interface.

mod contacts;
mod joints;
mod kit;
mod masonry;
mod running;
mod structures;
