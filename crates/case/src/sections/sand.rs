//! Grains: `[discs]`, a body's `pour`, and what cannot be put in water.
//!
//! A poured grain falls straight down until it touches, and then rolls to the nearest hollow (after Visscher and
//! Bolsterli 1972). The height at which a grain would first touch is a function of where it falls, and a hollow is a
//! local minimum of that function.

use std::collections::HashMap;
use std::f64::consts::TAU;

use gareki_geometry::{Aabb, Shape, Vec3};
use nalgebra::Vector2;

use super::copies::{self, COUNT, Random, SCALE, SEED};
use super::shape::{self, BOX};
use crate::context::Context;
use crate::error::Result;
use crate::keys::{Kind, LENGTH, Section, key};
use crate::node::Node;

pub(super) static DISCS: Section = Section::new(
    "[discs]",
    "With this table every `sphere` is a disc about the y axis, and moves in the x-z plane. Discs need materials with \
     `stiffness`, and walls that run along y. They cannot be put in water, or among free blocks.",
    &[key("thickness", LENGTH, "m", "the length of every disc along y, which gives its mass")],
);

pub(super) static POUR: Section = Section::new(
    "pour",
    "Copies of a `sphere` fall one by one into a box, and each rolls to rest in a hollow. They see the box's floor and \
     sides, and no other body. Discs lie in the middle of the box's y. The same seed always gives the same packing.",
    &[COUNT, key("box", Kind::Table(&BOX), "", "what they are poured into"), SEED, SCALE],
);

/// Steps across the floor from one grain's fall to the next, as shares of its sides. They spread any number of falls
/// evenly (the inverse powers of the plastic number), so that the top comes out level.
const SPREAD: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// A rolling grain tries steps from the first of these shares of its radius down to the second.
const STRIDES: [f64; 2] = [0.25, 1e-5];

/// The directions that a sphere tries before it shortens its step. A trough leads down in only a few of them.
const DIRECTIONS: usize = 24;

/// A grain that has taken this many steps is creeping along a trough that is as good as level, and is left there.
const MOST_STEPS: usize = 200;

/// Grains this many of the greatest diameters below the newest in their column are buried, and cannot be touched.
const BURIED: f64 = 6.0;

/// Poured grains are kept apart by this share of their radius, so that rounding makes no overlap.
const CLEARANCE: f64 = 1e-7;

/// Refuses, at its place, the first key that works only in a dry case.
pub(super) fn refuse_in_water(case: &Node) -> Result<()> {
    let refuse = |node: &Node, what: &str| Err(node.fault(format!("{what} cannot be put in water; remove [mesh]")));
    if let Some(discs) = case.get("discs") {
        return refuse(discs, "discs");
    }
    for body in case.list("body") {
        let material = body.get("material").and_then(|name| case.get("material")?.get(name.text()));
        if let Some(law) =
            material.and_then(|material| material.get("tangential")).filter(|law| law.text() == "distance")
        {
            return refuse(law, "grains under the distance law");
        }
        if let Some(force) = body["motion"].get("force") {
            return refuse(force, "a body that is driven by a force");
        }
    }
    Ok(())
}

/// Copies of the one sphere in `blocks`, at rest on each other.
pub(super) fn pour(node: &Node, blocks: &[Shape], context: &Context) -> Result<Vec<Shape>> {
    let [Shape::Sphere { radius, .. }] = blocks else { return Err(node.fault("only a `sphere` can be poured")) };
    let (region, [least, greatest]) =
        (context.bounds(&node["box"])?, copies::scales(node)?.map(|scale| scale * radius));
    let across = if context.has_discs { region.size().x } else { region.size().xy().min() };
    node["box"].require(2.0 * greatest <= across, "the largest grain is wider than this box")?;
    shape::check_thickness(node, &Aabb::new(region.max, region.max).grown(least))?;

    let mut bed = Bed { region, is_plane: context.has_discs, side: 2.0 * greatest, columns: HashMap::new() };
    let (count, mut random) = (node["count"].count(), Random(node["seed"].count() as u64));
    let mut share = Vector2::new(random.uniform(), random.uniform());
    let fall = |placed: usize| {
        let radius = least + (greatest - least) * random.uniform();
        share = (share + Vector2::from(SPREAD)).map(f64::fract);
        let center = bed.add(share, radius, &mut random);
        let full = format_args!("only {placed} of the {count} grains find room; raise the top of the `box`");
        node.require(center.z + radius <= region.max.z, full).map(|()| Shape::Sphere { center, radius })
    };
    (0..count).map(fall).collect()
}

/// The grains so far.
struct Bed {
    region: Aabb,
    is_plane: bool,
    /// The width of a column: the greatest diameter.
    side: f64,
    /// Centres and radii, oldest first.
    columns: HashMap<[i64; 2], Vec<(Vec3, f64)>>,
}

impl Bed {
    /// Lets a grain fall at these shares of the floor's sides, and returns where it comes to rest.
    fn add(&mut self, share: Vector2<f64>, radius: f64, random: &mut Random) -> Vec3 {
        let room = self.region.grown(-radius * (1.0 + CLEARANCE));
        let (mut low, mut high) = (room.min.xy(), room.max.xy());
        if self.is_plane {
            [low.y, high.y] = [self.region.center().y; 2];
        }
        let mut at = low + (high - low).component_mul(&share);
        let (mut stride, mut home, mut near) = (STRIDES[0] * radius, at, self.around(at));
        let height = |near: &[(Vec3, f64)], at: Vector2<f64>| {
            let on = |(center, other): &(Vec3, f64)| {
                let rise = ((radius + other) * (1.0 + CLEARANCE)).powi(2) - (at - center.xy()).norm_squared();
                (rise > 0.0).then(|| center.z + rise.sqrt())
            };
            near.iter().filter_map(on).fold(room.min.z, f64::max)
        };
        let directions = if self.is_plane { 2 } else { DIRECTIONS };
        let mut lowest = height(&near, at);
        for _ in 0..MOST_STEPS {
            if stride < STRIDES[1] * radius || lowest == room.min.z {
                break;
            }
            let first = if self.is_plane { 0.0 } else { TAU * random.uniform() };
            let tried = (0..directions).map(|turn| {
                let (sine, cosine) = (first + TAU * turn as f64 / directions as f64).sin_cos();
                let next = (at + Vector2::new(cosine, sine) * stride).sup(&low).inf(&high);
                (height(&near, next), next)
            });
            match tried.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < lowest) {
                Some(best) => (lowest, at) = best,
                None => stride /= 2.0,
            }
            if (at - home).norm() + stride > self.side / 2.0 {
                (home, near) = (at, self.around(at));
            }
        }
        self.columns.entry(self.column(at)).or_default().push((at.push(lowest), radius));
        at.push(lowest)
    }

    fn column(&self, at: Vector2<f64>) -> [i64; 2] {
        (at - self.region.min.xy()).map(|along| (along / self.side) as i64).into()
    }

    /// The grains that one can touch which falls within half a column's width of `at`.
    fn around(&self, at: Vector2<f64>) -> Vec<(Vec3, f64)> {
        let ([x, y], reach) = (self.column(at), 1.5 * self.side * (1.0 + CLEARANCE));
        let columns = (x - 2..=x + 2).flat_map(|x| (y - 2..=y + 2).filter_map(move |y| self.columns.get(&[x, y])));
        let exposed = columns.flat_map(|column| {
            let floor = column[column.len() - 1].0.z - BURIED * self.side;
            column.iter().rev().take_while(move |(center, _)| center.z > floor)
        });
        exposed.filter(|(center, _)| (center.xy() - at).norm() < reach).copied().collect()
    }
}
