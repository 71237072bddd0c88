//! The largest cases that are accepted. Each limit is checked before the memory is taken.

/// Bytes of a case file: room for two million bodies written out one by one.
pub(crate) const CASE_BYTES: u64 = 256 << 20;
/// Cells of a box mesh, each of which is six tetrahedra.
pub(crate) const CELLS: usize = 100_000_000;
/// Cells along one axis of a box mesh.
pub(crate) const CELLS_ALONG_AXIS: usize = 100_000;
/// Blocks and spheres, of all bodies together.
pub(crate) const BLOCKS: usize = 10_000_000;
/// Frames of a VTK series.
pub(crate) const FRAMES: usize = 50_000;
/// Rows of `probes.csv`.
pub(crate) const ROWS: usize = 10_000_000;
/// Points of a flood map.
pub(crate) const MAP_POINTS: usize = 20_000_000;
/// Steps of the solids or of the water. No machine takes more in a year.
pub(crate) const STEPS: f64 = 1e13;
/// Corners given for a hull.
pub(crate) const HULL_POINTS: usize = 10_000;

/// Peak bytes of a run for each tetrahedron of the mesh, and for each one more if it is wet.
pub(crate) const BYTES_PER_TETRAHEDRON: f64 = 70.0;
pub(crate) const BYTES_PER_WET_TETRAHEDRON: f64 = 200.0;
/// Peak bytes of a run for each block among touching neighbours, for each sphere, for each joint, and for each link.
pub(crate) const BYTES_PER_BLOCK: f64 = 4000.0;
pub(crate) const BYTES_PER_SPHERE: f64 = 2500.0;
pub(crate) const BYTES_PER_JOINT: f64 = 6000.0;
pub(crate) const BYTES_PER_LINK: f64 = 1200.0;

/// Bytes of a run with next to nothing in it.
pub(crate) const BYTES_OF_PROGRAM: f64 = 1e7;
/// Bytes that are not worth asking the system about.
pub(crate) const ALWAYS_FITS: f64 = 1e8;

/// Refuses what needs more `bytes` than this machine has, where the system tells how many that is.
pub(crate) fn fits_in_memory(bytes: f64) -> Result<(), String> {
    let info = std::fs::read_to_string("/proc/meminfo").unwrap_or_default();
    let total = info.lines().find_map(|line| line.strip_prefix("MemTotal:")?.trim().strip_suffix(" kB")?.parse().ok());
    match total.map(|kibibytes: f64| kibibytes * 1024.0) {
        Some(total) if bytes > total => {
            Err(format!("about {:.0} GB of memory, and this machine has {:.0} GB", bytes / 1e9, total / 1e9))
        }
        _ => Ok(()),
    }
}
