//! Geometry with values on it, as the XML files that ParaView reads.

use gareki_geometry::Vec3;
use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, DataSet, IOBuffer, PolyDataPiece, UnstructuredGridPiece,
    Version, VertexNumbers, Vtk,
};
use vtkio::xml::Compressor;

/// The fastest level. Higher ones take several times as long to save a few per cent.
const ZLIB_LEVEL: u32 = 1;
/// Single precision places a point to 6e-8 of its distance from the origin. It is used while that distance is under
/// this many sizes of the piece, which keeps the error under 1e-5 of the size.
const SINGLE_PRECISION_REACH: f64 = 100.0;

/// Cells as runs of point numbers.
#[derive(Default)]
pub(crate) struct Topology {
    connectivity: Vec<u64>,
    offsets: Vec<u64>,
}

impl Topology {
    pub fn of<const CORNERS: usize>(cells: &[[u32; CORNERS]]) -> Self {
        let connectivity = cells.as_flattened().iter().map(|&point| point.into()).collect();
        Self { connectivity, offsets: (1..=cells.len()).map(|cell| (cell * CORNERS) as u64).collect() }
    }

    pub fn push(&mut self, points: impl IntoIterator<Item = usize>) {
        self.connectivity.extend(points.into_iter().map(|point| point as u64));
        self.offsets.push(self.connectivity.len() as u64);
    }

    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    fn into_vtk(self) -> VertexNumbers {
        VertexNumbers::XML { connectivity: self.connectivity, offsets: self.offsets }
    }
}

pub(crate) enum Elements {
    Tetrahedra(Topology),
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

impl Default for Elements {
    fn default() -> Self {
        Self::polygons(Topology::default())
    }
}

/// The content of one file.
#[derive(Default)]
pub(crate) struct Piece {
    pub points: Vec<Vec3>,
    pub elements: Elements,
    pub on_points: Vec<Attribute>,
    pub on_cells: Vec<Attribute>,
}

pub(crate) fn scalars(name: &str, values: impl IntoIterator<Item = f64>) -> Attribute {
    Attribute::generic(name, 1).with_data(values.into_iter().map(|value| value as f32).collect::<Vec<f32>>())
}

pub(crate) fn vectors(name: &str, values: &[Vec3]) -> Attribute {
    Attribute::vectors(name).with_data(values.iter().flatten().map(|&part| part as f32).collect::<Vec<f32>>())
}

pub(crate) fn labels(name: &str, values: impl IntoIterator<Item = usize>) -> Attribute {
    Attribute::generic(name, 1).with_data(values.into_iter().map(|value| value as i32).collect::<Vec<i32>>())
}

impl Piece {
    pub fn extension(&self) -> &'static str {
        if matches!(self.elements, Elements::Tetrahedra(_)) { "vtu" } else { "vtp" }
    }

    /// The file, with `origin` added to every point.
    pub fn encode(self, origin: Vec3) -> Vec<u8> {
        if self.points.is_empty() {
            return self.encode_empty();
        }
        let points = coordinates(&self.points, origin);
        let data = Attributes { point: self.on_points, cell: self.on_cells };
        let data = match self.elements {
            Elements::Tetrahedra(cells) => {
                let cells = Cells { types: vec![CellType::Tetra; cells.len()], cell_verts: cells.into_vtk() };
                DataSet::inline(UnstructuredGridPiece { points, cells, data })
            }
            Elements::Surface { vertices, polygons } => {
                let [verts, polys] = [vertices, polygons].map(|cells| (cells.len() > 0).then(|| cells.into_vtk()));
                DataSet::inline(PolyDataPiece { points, verts, polys, lines: None, strips: None, data })
            }
        };
        let version = Version::new_xml(1, 0);
        let model = Vtk { version, byte_order: ByteOrder::LittleEndian, title: String::new(), file_path: None, data };
        let file = model.try_into_xml_format(Compressor::ZLib, ZLIB_LEVEL);
        file.expect("an inline piece is encoded in memory").to_string().into_bytes()
    }

    /// ParaView wants an empty piece's zero counts, which vtkio leaves out. The arrays are declared all the same,
    /// because ParaView offers only those of a series' first frame.
    fn encode_empty(self) -> Vec<u8> {
        let array = |kind: &str, name: &str, components: usize| {
            format!(r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" format="ascii"/>"#)
        };
        let declare = |attributes: &[Attribute]| -> String {
            let components = |attribute: &Attribute| match attribute {
                Attribute::DataArray(values) => values.num_comp(),
                Attribute::Field { .. } => 1,
            };
            attributes.iter().map(|attribute| array("Float32", attribute.name(), components(attribute))).collect()
        };
        let (kind, count, cells) = match self.elements {
            Elements::Tetrahedra(_) => {
                let arrays = [("Int64", "connectivity"), ("Int64", "offsets"), ("UInt8", "types")];
                let arrays = arrays.map(|(kind, name)| array(kind, name, 1)).concat();
                ("UnstructuredGrid", "Cells", format!("<Cells>{arrays}</Cells>"))
            }
            Elements::Surface { .. } => ("PolyData", "Polys", String::new()),
        };
        let (on_points, on_cells) = (declare(&self.on_points), declare(&self.on_cells));
        let points = array("Float32", "Points", 3);
        format!(
            "<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\"><{kind}>\
             <Piece NumberOfPoints=\"0\" NumberOf{count}=\"0\"><PointData>{on_points}</PointData>\
             <CellData>{on_cells}</CellData><Points>{points}</Points>{cells}</Piece></{kind}></VTKFile>"
        )
        .into_bytes()
    }
}

fn coordinates(points: &[Vec3], origin: Vec3) -> IOBuffer {
    let (low, high) =
        points.iter().fold((points[0], points[0]), |(low, high), point| (low.inf(point), high.sup(point)));
    let parts = points.iter().flat_map(|point| <[f64; 3]>::from(point + origin));
    if (low + origin).amax() <= SINGLE_PRECISION_REACH * (high - low).amax() {
        parts.map(|part| part as f32).collect::<Vec<f32>>().into()
    } else {
        parts.collect::<Vec<f64>>().into()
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
