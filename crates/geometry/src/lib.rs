//! Shapes, convex clipping, mass properties and spatial search.
