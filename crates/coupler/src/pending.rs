//! The shape of the water's solver, which cannot be built yet.
#![allow(missing_docs, dead_code, clippy::all)]

use gareki_dem::{Advance, Solids};
use gareki_fluid::{Mesh, Settings, Surface, Water};
use gareki_geometry::{Shape, Vec3, Wrench};

pub enum Fluid {}
pub struct Region;
pub struct Vertical;
pub struct Column {
    pub depth: f64,
    pub velocity: Vec3,
}
pub struct Balance {
    pub initial: f64,
    pub entered: f64,
    pub left: f64,
    pub present: f64,
    pub momentum: Vec3,
    pub kinetic_energy: f64,
    pub potential_energy: f64,
}
pub struct VolumeView {
    pub points: Vec<Vec3>,
    pub tetrahedra: Vec<[u32; 4]>,
    pub velocity: Vec<Vec3>,
    pub pressure: Vec<f64>,
    pub water: Vec<f64>,
}
pub struct SurfaceView {
    pub points: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub velocity: Vec<Vec3>,
}
impl Fluid {
    pub fn mesh(&self) -> &Mesh {
        match *self {}
    }
    pub fn volume(&self) -> f64 {
        match *self {}
    }
    pub fn max_speed(&self) -> f64 {
        match *self {}
    }
    pub fn region(&self, _: &Shape) -> Region {
        match *self {}
    }
    pub fn volume_in(&self, _: &Region) -> f64 {
        match *self {}
    }
    pub fn vertical(&self, _: f64, _: f64) -> Vertical {
        match *self {}
    }
    pub fn column(&self, _: &Vertical) -> Column {
        match *self {}
    }
    pub fn pressure_at(&self, _: Vec3) -> f64 {
        match *self {}
    }
    pub fn velocity_at(&self, _: Vec3) -> Vec3 {
        match *self {}
    }
    pub fn front_along(&self, _: Vec3, _: Vec3) -> f64 {
        match *self {}
    }
    pub fn balance(&self) -> Balance {
        match *self {}
    }
    pub fn volume_view(&self) -> VolumeView {
        match *self {}
    }
    pub fn surface_view(&self) -> SurfaceView {
        match *self {}
    }
}
pub enum Exchange {}
#[derive(serde::Serialize, serde::Deserialize)]
pub struct ExchangeState;
pub struct StepReport {
    pub step: f64,
    pub solids: Advance,
    pub pressure_iterations: usize,
    pub seconds: Vec<(&'static str, f64)>,
}
impl Exchange {
    pub fn new(_: Mesh, _: Settings, _: &[Water], _: &mut Solids, _: &[Surface], _: f64) -> Result<Self, &'static str> {
        Err("this build cannot solve water")
    }
    pub fn step(&mut self, _: &mut Solids, _: f64) -> Result<StepReport, String> {
        match *self {}
    }
    pub fn fluid(&self) -> &Fluid {
        match *self {}
    }
    pub fn load(&self, _: usize) -> Wrench {
        match *self {}
    }
    pub fn state(&self) -> ExchangeState {
        match *self {}
    }
    pub fn restore(&mut self, _: ExchangeState, _: &Solids) {
        match *self {}
    }
}
