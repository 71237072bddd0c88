//! What every stage of a step reads, and the fields that the stages change.

use gareki_geometry::{Twist, Vec3, Wrench};
use nalgebra::Vector4;
use serde::{Deserialize, Serialize};

use crate::{
    Field, Settings, Surface,
    cover::{Beyond, Covers, Face, Space},
    parallel,
    settings::Boundary,
};

/// The unknowns, one of each for every cover.
#[derive(Default)]
pub(crate) struct Flow {
    /// The volume of water, m³.
    pub water: Vec<f64>,
    pub velocity: Vec<Vec3>,
    /// q = p/ρ + g z, m²/s². It is constant in still water.
    pub head: Vec<f64>,
    /// −∇q, the acceleration from pressure and weight together.
    pub push: Vec<Vec3>,
    /// The means of the push and of the head over the subscale's memory.
    pub recent: Vec<Vector4<f64>>,
}

impl Flow {
    /// Moves water with its momentum: (from a cover of this rank, to any other, the volume).
    pub fn pour(&mut self, covers: &Covers, moves: impl Iterator<Item = (usize, usize, f64)>) {
        let take = |(from, to, water): (usize, usize, f64)| {
            self.water[from] -= water;
            (to, (water, self.velocity[from]))
        };
        for (to, (water, velocity)) in covers.halo.deliver(moves.map(take).collect()) {
            let share = water / (self.water[to].max(0.0) + water).max(f64::MIN_POSITIVE);
            self.velocity[to] = self.velocity[to].lerp(&velocity, share.clamp(0.0, 1.0));
            self.water[to] += water;
        }
    }

    /// Brings the near copies of the water and its velocity up to date.
    pub fn share_content(&mut self, covers: &Covers) {
        covers.halo.share(&mut self.water);
        covers.halo.share(&mut self.velocity);
    }

    /// Brings all copies of the `wanted` covers up to date.
    pub fn share_widely(&mut self, covers: &Covers, wanted: impl Fn(usize) -> bool) {
        let Self { water, velocity, head, push, recent } = self;
        let all = |cover: usize| (water[cover], velocity[cover], head[cover], push[cover], recent[cover]);
        for (cover, all) in covers.halo.fetch(wanted, all) {
            (water[cover], velocity[cover], head[cover], push[cover], recent[cover]) = all;
        }
    }
}

/// The geometry and settings at one instant.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub space: &'a Space,
    pub covers: &'a Covers,
    pub settings: &'a Settings,
    /// How water moves along each solid.
    pub surfaces: &'a [Surface],
    /// The size of gravity.
    pub g: f64,
    pub time: f64,
}

impl Scene<'_> {
    /// The position of a cover's node.
    #[inline]
    pub fn position(&self, cover: usize) -> Vec3 {
        self.space.mesh.node(self.covers.node_of[cover])
    }

    /// The length of the mesh's cells at a cover.
    #[inline]
    pub fn size(&self, cover: usize) -> f64 {
        self.covers.stencil(cover).uncut.size
    }

    /// The greatest value of all ranks' covers, of values that are not negative, and its place.
    pub fn greatest(&self, value: impl Fn(usize) -> f64 + Sync) -> (f64, Vec3) {
        let covers = self.covers;
        let (most, cover) =
            parallel::greatest(covers.len(), |cover| if covers.halo.owns(cover) { value(cover) } else { 0.0 });
        let place = if cover < covers.len() { self.position(cover) } else { Vec3::zeros() };
        covers.halo.ranks.gather((most, place)).into_iter().fold((0.0, Vec3::zeros()), parallel::greater)
    }

    /// The force per unit mass on a cover, beside gravity.
    #[inline]
    pub fn body_force(&self, cover: usize) -> Vec3 {
        let at = |field: &Field| field.at(self.position(cover) + self.covers.stencil(cover).centre, self.time);
        self.settings.body_force.as_ref().map_or(Vec3::zeros(), at)
    }

    /// The height of the middle of a face.
    pub fn height_of(&self, cover: usize, face: &Face) -> f64 {
        self.covers.heights[cover] + self.space.up.dot(&face.centre)
    }

    /// From a solid's origin to the middle of a face on it.
    pub fn arm(&self, cover: usize, face: &Face, solid: usize) -> Vec3 {
        self.position(cover) + face.centre - self.space.barriers.poses()[solid].translation.vector
    }

    /// The wrench about a solid's origin of a force at the middle of a face on it.
    pub fn wrench(&self, cover: usize, face: &Face, solid: usize, force: Vec3) -> Wrench {
        Wrench { force, torque: self.arm(cover, face, solid).cross(&force) }
    }

    /// What a force at the middle of a face, given per unit density, acts on, and its wrench there.
    pub fn load(&self, cover: usize, face: &Face, force: Vec3) -> (Beyond, Wrench) {
        let force = force * self.settings.density;
        let Beyond::Solid(solid) = face.beyond else { return (face.beyond, Wrench { force, torque: Vec3::zeros() }) };
        (face.beyond, self.wrench(cover, face, solid, force))
    }

    /// How water moves along a face and the face's velocity, unless water passes through it.
    pub fn wall(&self, cover: usize, face: &Face, twists: &[Twist]) -> Option<(Surface, Vec3)> {
        match face.beyond {
            Beyond::Solid(solid) => Some((self.surfaces[solid], twists[solid].at(self.arm(cover, face, solid)))),
            Beyond::Outside(surface) => match *self.settings.boundary(surface) {
                Boundary::Wall(surface) => Some((surface, Vec3::zeros())),
                Boundary::SlidingWall(velocity) => Some((Surface::NoSlip { roughness: 0.0 }, velocity)),
                _ => None,
            },
        }
    }
}

/// The forces of the water on what bounds it, N.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Loads {
    /// About each solid's origin.
    pub solids: Vec<Wrench>,
    /// On the outside of the mesh.
    pub outside: Vec3,
}

impl Loads {
    pub fn none(solids: usize) -> Self {
        Self { solids: vec![Wrench::default(); solids], outside: Vec3::zeros() }
    }

    /// Turns the loads of this rank's water into those of all the water.
    pub fn add_up(&mut self, scene: Scene) {
        let ranks = &scene.settings.ranks;
        ranks.add_up(&mut self.solids);
        self.outside = ranks.sum(self.outside);
    }

    /// Adds a force, given per unit density, at the middle of a face.
    pub fn add(&mut self, scene: Scene, cover: usize, face: &Face, force: Vec3) {
        self.add_wrench(scene.load(cover, face, force));
    }

    pub fn add_wrench(&mut self, (beyond, wrench): (Beyond, Wrench)) {
        match beyond {
            Beyond::Solid(solid) => self.solids[solid] += wrench,
            Beyond::Outside(_) => self.outside += wrench.force,
        }
    }
}
