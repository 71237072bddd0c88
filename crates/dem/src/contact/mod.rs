//! Contact between two parts that are near each other.

mod axis;
mod ball;
mod ground;
mod law;
mod overlap;
mod sequel;

use gareki_geometry::{Vec3, Wrench};
use serde::{Deserialize, Serialize};

use self::axis::{Axis, GRAZE};
pub(crate) use self::ball::{Approach, nearest};
use self::law::Encounter;
pub(crate) use self::law::{Elastic, LAG, TANGENTIAL_MASS, Touch, lag_factor};
use self::overlap::{Clipper, TOUCH, View};
pub(crate) use self::overlap::{Footprint, Overlap, axes_about};
use self::sequel::Sequel;
use crate::block::{Placed, Scene};
use crate::forces::{Clock, Push};
use crate::ledger::Losses;
use crate::material::Pairing;
use crate::part::{Form, Part};

/// A contact keeps its history if its normal turns by less than this cosine (45°) in one step.
const SAME_TOUCH: f64 = 0.7;

/// The contacts that each may take a block's whole mass for its dashpot: a brick in a bonded wall has six. More of them
/// share the mass, or together they would throw back a light block that lands on many others at once.
pub(crate) const USUAL_CONTACTS: f64 = 8.0;

/// Two parts on the neighbour list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contact {
    pub parts: [u32; 2],
    pub blocks: [u32; 2],
    /// The sum of the two odometers below which they cannot touch.
    wake: f64,
    /// Whether a joint stands in for this contact.
    pub is_muted: bool,
    /// The force that the second part is to feel when the contact next acts, whatever the overlap.
    inherited: Option<Vec3>,
    /// For each block, its listed contacts over [`USUAL_CONTACTS`], or one if it has fewer.
    pub crowding: [f64; 2],
    pub touches: Vec<Touch>,
    pairing: Pairing,
    axis: Axis,
    /// It lasts for one advance at most, so it need not be stored.
    #[serde(skip)]
    sequel: Option<Box<Sequel>>,
}

/// Working space for one thread.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bench {
    clipper: Clipper,
    overlaps: Vec<Overlap>,
}

impl Contact {
    pub fn new(parts: [u32; 2], blocks: [u32; 2], pairing: Pairing, is_muted: bool) -> Self {
        Self {
            parts,
            blocks,
            wake: 0.0,
            is_muted,
            inherited: None,
            crowding: [1.0; 2],
            touches: Vec::new(),
            pairing,
            axis: Axis::default(),
            sequel: None,
        }
    }

    /// Makes the contact start from `force`, so that an overlap which arose without it does not throw the parts apart.
    pub fn take_over(&mut self, force: Vec3) {
        if self.touches.is_empty() {
            (self.is_muted, self.inherited, self.wake) = (false, Some(force), 0.0);
        }
    }

    /// Advances the contact, and gives its push on the two blocks if it is closed.
    #[inline(always)]
    pub fn update(
        &mut self,
        parts: &[Part],
        scene: Scene,
        clock: Clock,
        bench: &mut Bench,
        losses: &mut Losses,
    ) -> Option<Push> {
        if self.is_muted {
            return None;
        }
        let blocks = [scene.block(self.blocks[0]), scene.block(self.blocks[1])];
        if blocks[0].kinematics.odometer + blocks[1].kinematics.odometer < self.wake {
            return None;
        }
        if let Some(overlap) = self.sequel.as_mut().and_then(|sequel| sequel.advance(blocks, clock.step)) {
            bench.overlaps.clear();
            bench.overlaps.push(overlap);
        } else {
            self.detect(parts, blocks, bench);
            // Settling stops the blocks between their move and the forces.
            if !clock.is_elastic {
                self.start_sequel(parts, bench);
            }
        }
        let inherited = self.inherited.take();
        // The touches that go on are gathered at the front of the list.
        let mut closed = 0;
        let mut push = Push::new(self.blocks);
        for overlap in &bench.overlaps {
            let (normal, elastic) = (overlap.normal(), self.elastic(overlap));
            if elastic.force <= 0.0 {
                continue;
            }
            let earlier = self.touches[closed..].iter().position(|touch| touch.normal.dot(&normal) > SAME_TOUCH);
            match earlier {
                Some(0) => {}
                Some(later) => self.touches.swap(closed, closed + later),
                None => self.touches.insert(closed, Touch::new(normal, clock.time)),
            }
            let touch = &mut self.touches[closed];
            if let Some(force) = inherited {
                touch.inherit(force, overlap, elastic, blocks[1]);
            }
            let encounter = Encounter::new(overlap, blocks, self.crowding);
            let wrench = touch.respond(overlap, elastic, &self.pairing, &encounter, clock.step, losses);
            if inherited.is_some() {
                // The joint's account still holds this energy as spent.
                losses.fracture -= touch.energy();
            }
            push.add(wrench, overlap.point, blocks);
            closed += 1;
        }
        self.touches[closed..].iter().for_each(|touch| touch.open(losses));
        self.touches.truncate(closed);
        (!self.touches.is_empty()).then_some(push)
    }

    /// Keeps the overlap on the bench to be followed, if it is of a kind that can be.
    #[inline(always)]
    fn start_sequel(&mut self, parts: &[Part], bench: &Bench) {
        let [overlap] = &bench.overlaps[..] else { return };
        let (rider, thickness) = match (&parts[self.parts[0] as usize].form, &parts[self.parts[1] as usize].form) {
            // One stiffness for the pair acts on the greatest depth, which a sequel does not follow closely.
            _ if self.pairing.lumped.normal > 0.0 || self.axis.fade < 1.0 => return,
            (Form::Hull(first), Form::Hull(second)) => (1 - self.axis.side(), first.thickness.min(second.thickness)),
            (Form::HalfSpace(_), Form::Hull(hull)) => (1, hull.thickness),
            _ => return,
        };
        match (Sequel::new(overlap, rider, bench.clipper.is_trimmed, GRAZE * thickness), &mut self.sequel) {
            (Some(sequel), Some(room)) => **room = sequel,
            (sequel, room) => *room = sequel.map(Box::new),
        }
    }

    /// Has the parts clipped at the next step, as they would be if the contact had been stored and read again.
    pub fn refresh(&mut self) {
        self.sequel.iter_mut().for_each(|sequel| sequel.end());
    }

    #[inline(always)]
    fn elastic(&self, overlap: &Overlap) -> Elastic {
        Elastic::new(overlap, &self.pairing, self.axis.fade)
    }

    /// The present overlaps, whether or not the contact acts.
    pub fn overlaps(&self, parts: &[Part], scene: Scene) -> Vec<Overlap> {
        let mut bench = Bench::default();
        self.clone().detect(parts, self.blocks.map(|block| scene.block(block)), &mut bench);
        bench.overlaps
    }

    /// The closed contacts with their geometry and springs, and the wrench of those on the second part.
    pub fn closed(&self, parts: &[Part], scene: Scene) -> Vec<(Touch, Overlap, Elastic, Wrench)> {
        if self.touches.is_empty() {
            return Vec::new();
        }
        let describe = |overlap: Overlap| {
            let touch = self.touches.iter().find(|touch| touch.normal.dot(&overlap.normal()) > SAME_TOUCH)?;
            Some((*touch, overlap, self.elastic(&overlap), touch.elastic_wrench(&overlap)))
        };
        self.overlaps(parts, scene).into_iter().filter_map(describe).collect()
    }

    /// Whether the parts touch, or would after moving `reach`.
    pub fn is_within(&self, reach: f64, scene: Scene) -> bool {
        self.wake <= reach + self.blocks.iter().map(|&block| scene.block(block).kinematics.odometer).sum::<f64>()
    }

    /// Leaves the overlaps on the bench, and sets how long the pair may sleep.
    #[inline(always)]
    fn detect(&mut self, parts: &[Part], blocks: [Placed; 2], bench: &mut Bench) {
        let Bench { clipper, overlaps, .. } = bench;
        overlaps.clear();
        let odometer = blocks[0].kinematics.odometer + blocks[1].kinematics.odometer;
        let to_world = [blocks[0].to_world(), blocks[1].to_world()];
        let gap = match (&parts[self.parts[0] as usize].form, &parts[self.parts[1] as usize].form) {
            (Form::Hull(first), Form::Hull(second)) => {
                self.axis.overlap([first, second], &to_world, odometer, clipper, overlaps)
            }
            (Form::HalfSpace(plane), Form::Hull(hull)) => {
                let transform = to_world[1].seen_from(&to_world[0]);
                let depth = axis::depth(plane, hull, &transform);
                if depth > TOUCH * hull.thickness {
                    clipper.place(hull, &transform);
                    let view = View { to_world: &to_world[0], is_reversed: false };
                    overlap::between(None, *plane, hull, &transform, clipper).finish(view, overlaps);
                }
                -depth
            }
            (Form::Ground(ground), Form::Hull(hull)) => ground::overlaps(ground, hull, to_world, clipper, overlaps),
            (form, Form::Ball(radius)) => {
                let center = to_world[0].rotation.tr_mul(&(to_world[1].shift - to_world[0].shift));
                let gap = ball::overlaps(form, center, *radius, clipper, overlaps);
                overlaps.iter_mut().for_each(|overlap| *overlap = overlap.transformed(&to_world[0]));
                gap
            }
            _ => unreachable!("pairs are ordered by rank, and two unbounded parts are never paired"),
        };
        self.wake = odometer + gap;
    }
}
