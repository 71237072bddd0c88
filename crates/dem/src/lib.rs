//! Rigid blocks and spheres with contacts and joints.
