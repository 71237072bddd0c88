//! Shows how a tsunami breaks a building and where the pieces go.

fn main() {}
