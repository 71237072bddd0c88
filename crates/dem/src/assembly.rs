//! A checked model, turned into the constants that the time step reads.

use std::ops::Range;

use gareki_geometry::{Pose, Shape, Twist, Vec3};
use nalgebra::{Matrix3, UnitQuaternion};

use crate::block::{Block, Core, Frame, Kinematics, Role};
use crate::joint::{self, Face};
use crate::link::{self, Network};
use crate::material::{Surface, first_fault, positive};
use crate::part::{Form, Part, share_hulls};
use crate::{Body, Member, Model, ModelError, Motion, sand};

/// All that stays the same through a run. Walls are fixed blocks that follow the bodies' own.
#[derive(Clone, Debug)]
pub(crate) struct Assembly {
    /// The model, less the shapes, which have moved into the blocks.
    pub model: Model,
    pub blocks: Vec<Block>,
    pub cores: Vec<Core>,
    pub parts: Vec<Part>,
    /// The blocks of each body.
    pub bodies: Vec<Range<usize>>,
    /// The surface of each material.
    pub surfaces: Vec<Surface>,
    /// The joints, in the order of their pairs of parts.
    pub faces: Vec<Face>,
    /// The mass of all free blocks.
    pub free_mass: f64,
    /// The least thickness of a free block.
    pub thinnest: f64,
    /// The links of shells and creeping solids.
    pub network: Network,
}

impl Assembly {
    pub fn new(mut model: Model) -> Result<Self, ModelError> {
        check(&model)?;
        let (lattices, network) = (link::lay(&mut model)?, Network::default());
        let surfaces = model.materials.iter().map(|material| material.surface()).collect();
        let mut assembly = Self {
            model,
            blocks: vec![],
            cores: vec![],
            parts: vec![],
            bodies: vec![],
            surfaces,
            faces: vec![],
            free_mass: 0.0,
            thinnest: 0.0,
            network,
        };
        for body in 0..assembly.model.bodies.len() {
            let first = assembly.blocks.len();
            for shape in std::mem::take(&mut assembly.model.bodies[body].blocks) {
                let (block, core, forms) = assembly.make_block(body, shape).map_err(|reason| ModelError::Body {
                    index: body,
                    name: assembly.model.bodies[body].name.clone(),
                    reason,
                })?;
                assembly.push(block, core, forms);
            }
            assembly.bodies.push(first..assembly.blocks.len());
        }
        for wall in std::mem::take(&mut assembly.model.walls) {
            let core = Core { inverse_mass: 0.0, radius: 0.0, material: 0, role: Role::Fixed };
            assembly.push(
                support(assembly.bodies.len(), Shape::Compound(Vec::new())),
                core,
                vec![Form::of_wall(&wall)],
            );
        }
        share_hulls(&mut assembly.parts);
        link::link_up(&mut assembly, lattices);
        sand::check(&assembly)?;
        assembly.free_mass = assembly.free().map(|block| assembly.blocks[block].mass).sum();
        assembly.thinnest = assembly.free().map(|block| assembly.blocks[block].thickness).fold(f64::INFINITY, f64::min);
        assembly.faces = joint::find_faces(&assembly)?;
        Ok(assembly)
    }

    fn push(&mut self, block: Block, core: Core, forms: Vec<Form>) {
        let index = self.blocks.len() as u32;
        self.parts.extend(forms.into_iter().map(|form| Part { block: index, form }));
        self.blocks.push(block);
        self.cores.push(core);
    }

    fn make_block(&self, index: usize, shape: Shape) -> Result<(Block, Core, Vec<Form>), &'static str> {
        let body = &self.model.bodies[index];
        let role = match (&body.motion, &shape) {
            (Motion::Free, Shape::Sphere { .. }) if body.locked == [false; 6] => Role::Grain,
            (Motion::Free, _) => Role::Free,
            (Motion::Fixed, _) => Role::Fixed,
            (Motion::Path(_) | Motion::Force(_), _) => Role::Driven,
        };
        let mut block = match shape.mass_properties() {
            None if role.is_free() => return Err("a plane or a terrain cannot move freely; fix it or give it a path"),
            None => support(index, shape),
            Some(moments) if !positive(moments.volume) || !moments.centroid.sum().is_finite() => {
                return Err("a block has no volume");
            }
            Some(moments) => {
                let density = body.material.map_or(0.0, |material| self.model.materials[material].density);
                let inertia = moments.inertia * density;
                Block {
                    origin: moments.centroid,
                    mass: moments.volume * density,
                    inertia,
                    inverse_inertia: inertia.try_inverse().unwrap_or_default(),
                    locked: body.locked,
                    ..support(index, shape.transformed(&Pose::from(-moments.centroid)))
                }
            }
        };
        self.model.disc_thickness.inspect(|&thickness| sand::flatten(&mut block, thickness));
        if let Some(material) = body.material {
            let surface = self.surfaces[material];
            block.surface = if role == Role::Fixed || block.mass == 0.0 { surface.made_rigid() } else { surface };
        }
        let forms = Form::of_shape(&block.shape).ok_or("a block has no parts")?;
        block.thickness = forms.iter().map(Form::thickness).fold(f64::INFINITY, f64::min);
        let radius = match &block.shape {
            Shape::Sphere { radius, .. } => *radius,
            shape => shape.parts().iter().flat_map(|part| part.vertices()).map(Vec3::norm).fold(0.0, f64::max),
        };
        let inverse_mass = if role.is_free() { 1.0 / block.mass } else { 0.0 };
        Ok((block, Core { inverse_mass, radius, material: body.material.unwrap_or(0) as u32, role }, forms))
    }

    /// The number of blocks, walls left out.
    pub fn len(&self) -> usize {
        self.bodies.last().map_or(0, |blocks| blocks.end)
    }

    /// The free blocks.
    pub fn free(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.len()).filter(|&block| self.cores[block].role.is_free())
    }

    /// The block's number if it belongs to a body, and `None` if it is a wall.
    pub fn public(&self, block: u32) -> Option<usize> {
        Some(block as usize).filter(|&block| block < self.len())
    }

    pub fn member(&self, block: usize) -> Member {
        block.checked_sub(self.len()).map_or(Member::Body(self.blocks[block].body), Member::Wall)
    }

    pub fn body_name(&self, block: usize) -> String {
        self.model.bodies[self.blocks[block].body].name.clone()
    }

    /// Where a driven or fixed block is at a time.
    pub fn driven_position(&self, block: usize, time: f64) -> Vec3 {
        let block = &self.blocks[block];
        match self.model.bodies.get(block.body).map(|body| &body.motion) {
            Some(Motion::Path(path)) => block.origin + path.at(time),
            _ => block.origin,
        }
    }

    /// The change in the ground's velocity between two times.
    pub fn ground_impulse(&self, from: f64, to: f64) -> Vec3 {
        let Some(table) = &self.model.ground_acceleration else { return Vec3::zeros() };
        let (start, end) = (table.rows()[0].0, table.rows()[table.rows().len() - 1].0);
        table.integral(from.clamp(start, end), to.clamp(start, end))
    }

    /// Every block where it was put, with the velocity that it was given.
    pub fn starting_kinematics(&self) -> Vec<Kinematics> {
        let mut all: Vec<Kinematics> = (0..self.blocks.len())
            .map(|block| Kinematics {
                position: self.driven_position(block, 0.0),
                twist: Twist::default(),
                orientation: UnitQuaternion::identity(),
                odometer: 0.0,
            })
            .collect();
        for (body, range) in
            self.model.bodies.iter().zip(&self.bodies).filter(|(body, _)| matches!(body.motion, Motion::Free))
        {
            let blocks = &self.blocks[range.clone()];
            let mass: f64 = blocks.iter().map(|block| block.mass).sum();
            let center: Vec3 = blocks.iter().map(|block| block.origin * (block.mass / mass)).sum();
            for (block, kinematics) in blocks.iter().zip(&mut all[range.clone()]) {
                kinematics.twist = block.unlocked(Twist { linear: body.twist.at(block.origin - center), ..body.twist });
            }
        }
        all
    }

    pub fn frames(&self, kinematics: &[Kinematics]) -> Vec<Frame> {
        let blocks = self.blocks.iter().zip(&self.cores).zip(kinematics);
        blocks.map(|((block, core), kinematics)| block.frame(core.role, &kinematics.orientation)).collect()
    }
}

fn support(body: usize, shape: Shape) -> Block {
    Block {
        body,
        shape,
        origin: Vec3::zeros(),
        mass: 0.0,
        inertia: Matrix3::zeros(),
        inverse_inertia: Matrix3::zeros(),
        locked: [false; 6],
        surface: Surface::RIGID,
        thickness: f64::INFINITY,
    }
}

fn check(model: &Model) -> Result<(), ModelError> {
    for (index, material) in model.materials.iter().enumerate() {
        material.fault().map_or(Ok(()), |reason| Err(ModelError::Material { index, reason }))?;
    }
    for (index, law) in model.joint_laws.iter().enumerate() {
        law.fault().map_or(Ok(()), |reason| Err(ModelError::JointLaw { index, reason }))?;
    }
    for (index, body) in model.bodies.iter().enumerate() {
        let fault = body_fault(model, body);
        fault.map_or(Ok(()), |reason| Err(ModelError::Body { index, name: body.name.clone(), reason }))?;
    }
    let exists = |member: &Member| match *member {
        Member::Body(index) => index < model.bodies.len(),
        Member::Wall(index) => index < model.walls.len(),
    };
    let broken =
        model.bonds.iter().position(|bond| bond.law >= model.joint_laws.len() || !bond.members.iter().all(exists));
    broken.map_or(Ok(()), |index| Err(ModelError::Bond { index }))?;
    model.damping.as_ref().and_then(|damping| damping.fault()).map_or(Ok(()), |reason| Err(ModelError::Damping(reason)))
}

fn body_fault(model: &Model, body: &Body) -> Option<&'static str> {
    first_fault([
        (!body.blocks.is_empty() || body.lattice.is_some(), "it has no blocks"),
        (body.material.is_some() || !matches!(body.motion, Motion::Free), "a free body needs a material"),
        (body.material.is_none_or(|index| index < model.materials.len()), "its material does not exist"),
        (body.joint.is_none_or(|index| index < model.joint_laws.len()), "its joint law does not exist"),
        ((body.twist.linear + body.twist.angular).sum().is_finite(), "its velocity is not finite"),
    ])
    .or_else(|| if let Motion::Force(press) = &body.motion { press.fault(body.blocks.len()) } else { None })
}
