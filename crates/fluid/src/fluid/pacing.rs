//! The length of the time step.

use gareki_geometry::Twist;

use super::{
    Fluid,
    state::{Common, Present},
};
use crate::{
    cover::{Beyond, Face},
    openings, parallel,
};

/// The step, in units of √(h/g). The shortest surface wave turns unstable at about 1.1.
const WAVE_STEP: f64 = 0.5;
/// The share of the busiest cover's content that a step aims to replace.
const COURANT: f64 = 0.8;
/// The farthest that a wetted solid's face moves in a step, for solids up to each radius, both in cells. One under a cell
/// parts no water. A larger one must uncover only slivers. The covers hold still through a step, which drags on a solid
/// in proportion, and once the mesh resolves the flow round it that is the larger error.
const SOLID_COURANTS: [(f64, f64); 3] = [(1.0, 0.8), (3.0, 0.4), (f64::INFINITY, 0.2)];
/// The most that a wetted solid turns in a step, rad. Beyond it, a torque that was found to brake a spin may come to drive it.
const MOST_TURN: f64 = 0.8;
/// How much longer a step may be than the last, and how long the first is beside the limit.
const GROWTH: f64 = 1.25;
const FIRST_STEP: f64 = 0.25;
/// The longest step, in units of h²/ν, within which the shear at a wall follows the flow.
const VISCOUS_STEP: f64 = 2.0;
/// The step when nothing at all sets one, s.
const IDLE_STEP: f64 = 1.0;

impl Fluid {
    /// The longest step that is accurate and stable from here, if the solids keep about these twists.
    pub fn stable_step(&self, twists: &[Twist]) -> f64 {
        self.eased(self.natural_step(twists))
    }

    /// The step that the flow and the solids allow.
    fn natural_step(&self, twists: &[Twist]) -> f64 {
        let (scene, Present { flow, common, .. }) = (self.scene(), &self.state);
        let first = common.step == 0.0;
        let viscosity = scene.settings.viscosity / scene.settings.density;
        let (cell_pace, _) = parallel::greatest(flow.water.len(), |cover| {
            let size = scene.size(cover);
            let waves = ((scene.g + scene.body_force(cover).norm()) / size).sqrt() / WAVE_STEP;
            let moving = if first { flow.velocity[cover].norm() / size } else { 0.0 };
            waves.max(moving).max(viscosity / (VISCOUS_STEP * size * size))
        });
        let face_pace = |cover: usize, face: &Face| {
            let speed = match (scene.wall(cover, face, twists), face.beyond) {
                (None, _) => openings::entry_speed(scene, cover, face),
                _ if flow.water[cover] == 0.0 => 0.0,
                (Some((_, wall)), Beyond::Solid(solid)) => {
                    let radius = scene.space.barriers.radius(solid) / scene.size(cover);
                    let (_, courant) = SOLID_COURANTS[SOLID_COURANTS.partition_point(|limit| limit.0 < radius)];
                    let turning = twists[solid].angular.norm() * scene.size(cover) / MOST_TURN;
                    turning.max(wall.dot(&face.normal).abs() / courant)
                }
                (Some((_, wall)), Beyond::Outside(_)) => wall.norm() * f64::from(first),
            };
            (speed > 0.0).then(|| speed / scene.size(cover))
        };
        let pace = scene.covers.gather_faces(face_pace).fold(cell_pace.max(common.pace.wet / COURANT), f64::max);
        let pace = scene.settings.ranks.greatest(pace);
        if pace > 0.0 { pace.recip() } else { IDLE_STEP }
    }

    /// A step as long as may follow the last.
    fn eased(&self, step: f64) -> f64 {
        let Common { step: last, lag, .. } = self.state.common;
        // After a step that was cut short, the next must still take the velocity forwards.
        if last == 0.0 { FIRST_STEP * step } else { step.min(GROWTH * last).max(last / 2.0 - lag) }
    }

    /// The share of the subscale that outlasts a step. It is none unless the caller keeps the steps short.
    pub(super) fn kept_subscale(&self, step: f64) -> f64 {
        let common = &self.state.common;
        if step == common.step { (1.0 - step / self.natural_step(&common.twists)).max(0.0).sqrt() } else { 0.0 }
    }
}
