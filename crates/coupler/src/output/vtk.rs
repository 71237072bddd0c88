//! Geometry with values on it, as the XML files that ParaView reads.
//!
//! An array is its little-endian bytes, compressed in blocks by zlib. Before the blocks stands a header of 64-bit
//! numbers: their count, the plain size of a block and of the last one, and each one's compressed size. Header and
//! blocks are each in base 64.
//!
//! vtkio reads these files, but does not write them. It hands zlib one number at a time, on one thread, which took as
//! long as the simulation itself, and ParaView rejects its empty pieces.

use std::io::{Read, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use base64::write::EncoderWriter;
use flate2::Compression;
use flate2::bufread::ZlibEncoder;
use gareki_geometry::{Aabb, Vec3};
use rayon::prelude::*;

/// Bytes that one task compresses: many times zlib's window, and few enough to share a frame among the threads.
const BLOCK: usize = 1 << 18;
/// Single precision places a point to 6e-8 of its distance from the origin. It is used while that distance is under
/// this many sizes of the piece, which keeps the error under 1e-5 of the size.
const SINGLE_PRECISION_REACH: f64 = 100.0;
/// VTK's number for a tetrahedron.
const TETRAHEDRON: u8 = 10;

/// Values with one or three components for each point or cell.
pub(crate) struct Array {
    name: &'static str,
    /// VTK's name for the type of a component.
    kind: &'static str,
    components: usize,
    bytes: Vec<u8>,
}

impl Array {
    fn new<const SIZE: usize>(
        name: &'static str,
        kind: &'static str,
        values: impl Iterator<Item = [u8; SIZE]>,
    ) -> Self {
        Self { name, kind, components: 1, bytes: values.collect::<Vec<_>>().into_flattened() }
    }

    fn compress(self) -> Packed {
        let compress = |block: &[u8]| {
            let mut packed = Vec::with_capacity(block.len());
            ZlibEncoder::new(block, Compression::fast()).read_to_end(&mut packed).expect("memory can be read");
            packed
        };
        let blocks: Vec<Vec<u8>> = self.bytes.par_chunks(BLOCK).map(compress).collect();
        let last = self.bytes.chunks(BLOCK).last().map_or(0, <[u8]>::len);
        let sizes = [blocks.len(), BLOCK, last].into_iter().chain(blocks.iter().map(Vec::len));
        let header: Vec<u8> = sizes.flat_map(|size| (size as u64).to_le_bytes()).collect();
        let Self { name, kind, components, .. } = self;
        let opening = format!(
            "<DataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{components}\" format=\"binary\">{}",
            BASE64_STANDARD.encode(header)
        );
        Packed { opening, blocks }
    }
}

/// A compressed array.
struct Packed {
    /// Its tag and its header.
    opening: String,
    blocks: Vec<Vec<u8>>,
}

impl Packed {
    fn write(&self, file: &mut Vec<u8>) {
        file.extend(self.opening.bytes());
        let mut encoder = EncoderWriter::new(&mut *file, &BASE64_STANDARD);
        self.blocks.iter().try_for_each(|block| encoder.write_all(block)).expect("memory can be written");
        drop(encoder);
        file.extend(b"</DataArray>\n");
    }
}

pub(crate) fn scalars(name: &'static str, values: impl IntoIterator<Item = f64>) -> Array {
    Array::new(name, "Float32", values.into_iter().map(|value| (value as f32).to_le_bytes()))
}

pub(crate) fn vectors(name: &'static str, values: &[Vec3]) -> Array {
    singles(name, values.iter().copied())
}

fn singles(name: &'static str, vectors: impl Iterator<Item = Vec3>) -> Array {
    let parts: Vec<_> = vectors.map(|vector| [0, 1, 2].map(|axis| (vector[axis] as f32).to_le_bytes())).collect();
    Array { name, kind: "Float32", components: 3, bytes: parts.into_flattened().into_flattened() }
}

pub(crate) fn labels(name: &'static str, values: impl IntoIterator<Item = usize>) -> Array {
    Array::new(name, "Int32", values.into_iter().map(|value| (value as i32).to_le_bytes()))
}

/// The positions of points, in the precision that their `bounds` need.
fn coordinates(points: &[Vec3], origin: Vec3, bounds: Aabb) -> Array {
    let placed = points.iter().map(|point| point + origin);
    if (bounds.min + origin).amax() <= SINGLE_PRECISION_REACH * bounds.size().amax() {
        return singles("Points", placed);
    }
    Array { components: 3, ..Array::new("Points", "Float64", placed.flat_map(<[f64; 3]>::from).map(f64::to_le_bytes)) }
}

/// Cells as runs of point numbers.
#[derive(Default)]
pub(crate) struct Topology {
    connectivity: Vec<u32>,
    /// Where each cell's run ends.
    offsets: Vec<usize>,
}

impl Topology {
    pub fn of<const CORNERS: usize>(cells: Vec<[u32; CORNERS]>) -> Self {
        Self { offsets: (1..=cells.len()).map(|cell| cell * CORNERS).collect(), connectivity: cells.into_flattened() }
    }

    pub fn push(&mut self, points: impl IntoIterator<Item = usize>) {
        self.connectivity.extend(points.into_iter().map(|point| point as u32));
        self.offsets.push(self.connectivity.len());
    }

    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    fn into_arrays(self) -> Vec<Array> {
        let offsets = if i32::try_from(self.connectivity.len()).is_ok() {
            labels("offsets", self.offsets)
        } else {
            Array::new("offsets", "Int64", self.offsets.into_iter().map(|offset| (offset as u64).to_le_bytes()))
        };
        vec![labels("connectivity", self.connectivity.into_iter().map(|point| point as usize)), offsets]
    }
}

pub(crate) enum Elements {
    Tetrahedra(Topology),
    Lines(Topology),
    /// Cell arrays list the single points first, then the polygons.
    Surface {
        vertices: Topology,
        polygons: Topology,
    },
}

impl Elements {
    pub fn polygons(polygons: Topology) -> Self {
        Self::Surface { vertices: Topology::default(), polygons }
    }
}

/// The content of one file.
pub(crate) struct Piece {
    pub points: Vec<Vec3>,
    pub elements: Elements,
    pub on_points: Vec<Array>,
    pub on_cells: Vec<Array>,
}

impl Piece {
    pub fn extension(&self) -> &'static str {
        if matches!(self.elements, Elements::Tetrahedra(_)) { "vtu" } else { "vtp" }
    }

    /// The file, with `origin` added to every point.
    pub fn encode(self, origin: Vec3) -> Vec<u8> {
        let bounds = Aabb::around(&self.points);
        self.encode_within(origin, bounds)
    }

    /// The `.pvtu` or `.pvtp` file that joins pieces like this one, which were all encoded within `bounds`.
    pub fn index(&self, origin: Vec3, bounds: Aabb, files: impl Iterator<Item = String>) -> String {
        let kind = if self.extension() == "vtu" { "PUnstructuredGrid" } else { "PPolyData" };
        let group = |tag: &str, arrays: &[Array]| {
            let declare = |Array { name, kind, components, .. }: &Array| {
                format!("<PDataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{components}\"/>\n")
            };
            format!("<{tag}>\n{}</{tag}>\n", arrays.iter().map(declare).collect::<String>())
        };
        let arrays = group("PPointData", &self.on_points)
            + &group("PCellData", &self.on_cells)
            + &group("PPoints", &[coordinates(&[], origin, bounds)]);
        let pieces: String = files.map(|file| format!("<Piece Source=\"{file}\"/>\n")).collect();
        format!(
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\">\n<{kind} GhostLevel=\"0\">\n\
             {arrays}{pieces}</{kind}>\n</VTKFile>\n"
        )
    }

    /// The file, with points in the precision that these bounds need.
    pub fn encode_within(self, origin: Vec3, bounds: Aabb) -> Vec<u8> {
        let mut counts = format!("NumberOfPoints=\"{}\"", self.points.len());
        let points = vec![coordinates(&self.points, origin, bounds)];
        let mut groups = vec![("PointData", self.on_points), ("CellData", self.on_cells), ("Points", points)];
        let kind = match self.elements {
            Elements::Tetrahedra(cells) => {
                counts += &format!(" NumberOfCells=\"{}\"", cells.len());
                let types = Array::new("types", "UInt8", std::iter::repeat_n([TETRAHEDRON], cells.len()));
                groups.push(("Cells", cells.into_arrays().into_iter().chain([types]).collect()));
                "UnstructuredGrid"
            }
            Elements::Lines(cells) => {
                counts += &format!(" NumberOfLines=\"{}\"", cells.len());
                groups.extend((cells.len() > 0).then(|| ("Lines", cells.into_arrays())));
                "PolyData"
            }
            Elements::Surface { vertices, polygons } => {
                counts += &format!(" NumberOfVerts=\"{}\" NumberOfPolys=\"{}\"", vertices.len(), polygons.len());
                let present =
                    [("Verts", vertices), ("Polys", polygons)].into_iter().filter(|(_, cells)| cells.len() > 0);
                groups.extend(present.map(|(tag, cells)| (tag, cells.into_arrays())));
                "PolyData"
            }
        };
        let compress = |(tag, arrays): (_, Vec<Array>)| (tag, arrays.into_par_iter().map(Array::compress).collect());
        let groups: Vec<(&str, Vec<Packed>)> = groups.into_par_iter().map(compress).collect();
        let mut file = format!(
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\" \
             header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<{kind}>\n<Piece {counts}>\n"
        )
        .into_bytes();
        // Base 64 takes four bytes for three, which leaves room for the tags of any large piece.
        let blocks = groups.iter().flat_map(|(_, arrays)| arrays).flat_map(|array| &array.blocks);
        file.reserve(blocks.map(Vec::len).sum::<usize>() * 3 / 2);
        for (tag, arrays) in groups {
            file.extend(format!("<{tag}>\n").bytes());
            arrays.iter().for_each(|array| array.write(&mut file));
            file.extend(format!("</{tag}>\n").bytes());
        }
        file.extend(format!("</Piece>\n</{kind}>\n</VTKFile>\n").bytes());
        file
    }
}

/// The `.pvd` file that lists a series' frames as (time, file).
pub(crate) fn collection<'a>(frames: impl Iterator<Item = (f64, &'a str)>) -> String {
    let entries: String =
        frames.map(|(time, file)| format!("<DataSet timestep=\"{time}\" file=\"{file}\"/>\n")).collect();
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n\
         <Collection>\n{entries}</Collection>\n</VTKFile>\n"
    )
}

#[cfg(test)]
mod tests {
    use vtkio::model::{DataSet, Piece::Inline, Vtk};

    use super::*;

    #[test]
    fn an_independent_reader_gets_the_same_cells_whether_or_not_the_last_block_is_full() {
        let per_block = BLOCK / size_of::<[i32; 4]>();
        for count in [1, per_block, 2 * per_block + 1] {
            let cells: Vec<[u32; 4]> =
                (0..count as u32).map(|cell| [0, 1, 2, 3].map(|corner| (cell + corner) % 5)).collect();
            let points = (0..5).map(|point| Vec3::repeat(point.into())).collect();
            let elements = Elements::Tetrahedra(Topology::of(cells.clone()));
            let file = Piece { points, elements, on_points: Vec::new(), on_cells: Vec::new() }.encode(Vec3::x() * 4e6);
            let DataSet::UnstructuredGrid { pieces, .. } = Vtk::parse_xml(&file[..]).unwrap().data else { panic!() };
            let [Inline(piece)] = &pieces[..] else { panic!() };
            assert_eq!(piece.points.clone().into_vec::<f64>().unwrap()[3..6], [4000001.0, 1.0, 1.0]);
            let (corners, _) = piece.cells.cell_verts.clone().into_xml();
            assert!(corners.into_iter().eq(cells.into_flattened().into_iter().map(u64::from)));
        }
    }
}
