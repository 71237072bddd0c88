//! Walls as the generator lays them.

use gareki_dem::{Body, Bond, Masonry, Member, ModelError, Pattern, Solids};
use gareki_geometry::{Aabb, AabbTree, Shape, Vec3};

use crate::kit::*;

fn bricks(masonry: &Masonry) -> Vec<Aabb> {
    masonry.blocks().unwrap().iter().map(Shape::bounds).collect()
}

/// A room with a door, and two windows so close that they share a lintel.
fn room(pattern: Pattern) -> Masonry {
    let mut masonry = Masonry::new(Aabb::new(Vec3::zeros(), vec3(2.43, 1.6, 1.0)), vec3(0.4, 0.2, 0.2));
    (masonry.pattern, masonry.thickness) = (pattern, Some(0.4));
    masonry.openings = [
        ([0.7, -1.0, 0.0], [1.23, 0.4, 0.6]),
        ([0.6, 1.3, 0.22], [1.0, 2.0, 0.58]),
        ([1.3, 1.3, 0.2], [1.7, 2.0, 0.6]),
    ]
    .map(|(min, max)| Aabb::new(min.into(), max.into()))
    .to_vec();
    masonry
}

#[test]
fn bricks_fill_the_walls_once_and_the_room_stands() {
    for pattern in [Pattern::Running, Pattern::Stack, Pattern::English] {
        let all = bricks(&room(pattern));
        let volume = 2.43 * 1.6 - 1.63 * 0.8 - 0.4 * (0.53 * 0.6 + 2.0 * 0.4 * 0.4);
        assert_near(all.iter().map(|brick| brick.size().product()).sum(), volume, 1e-12);
        AabbTree::new(&all.iter().map(|brick| brick.grown(-1e-9)).collect::<Vec<_>>())
            .pairs(|a, b| panic!("{a} overlaps {b}"));
        assert!(all.iter().all(|brick| brick.size().min() > 0.07));
        let mut lintels: Vec<f64> = all.iter().map(|brick| brick.size().x).filter(|&length| length > 0.8).collect();
        lintels.sort_by(f64::total_cmp);
        assert!(lintels.len() == 2 && lintels[0] > 0.92 && lintels[1] > 1.49, "{lintels:?}");

        let mut model = on_floor(YOUNG, 0.6, 0.3);
        model.joint_laws.push(unbreakable().into());
        model.bodies.push_mut(Body::free("room", room(pattern).blocks().unwrap(), 0)).joint = Some(0);
        model.bonds.push(Bond::new(vec![Member::Body(0), Member::Wall(0)], 0));
        let solids = Solids::new(model).unwrap();
        assert!(solids.setup().unsettled.is_empty() && solids.setup().embedded.is_empty());
        assert_near(solids.support_wrench(Vec3::zeros()).force.z, volume * DENSITY * GRAVITY, 1e-3);
    }
}

#[test]
fn head_joints_line_up_only_in_stack_bond() {
    for (pattern, least_lap) in [(Pattern::Running, 0.1), (Pattern::English, 0.05), (Pattern::Stack, 0.0)] {
        let mut masonry = Masonry::new(Aabb::new(Vec3::zeros(), vec3(1.0, 0.2, 0.2)), vec3(0.2, 0.1, 0.1));
        masonry.pattern = pattern;
        let all = bricks(&masonry);
        let joints =
            |bed: f64| all.iter().filter(move |brick| brick.min.z == bed && brick.min.x > 0.0).map(|brick| brick.min.x);
        let lap =
            joints(0.0).flat_map(|low| joints(0.1).map(move |high| (high - low).abs())).fold(f64::INFINITY, f64::min);
        assert!((lap - least_lap).abs() < 1e-12, "{pattern:?}: {lap}");
    }
}

#[test]
fn the_two_walls_of_a_corner_take_it_in_turn() {
    let mut masonry = Masonry::new(Aabb::new(Vec3::zeros(), vec3(1.0, 1.0, 0.4)), vec3(0.2, 0.1, 0.1));
    (masonry.thickness, masonry.sides) = (Some(0.1), [true, false, true, false]);
    let in_corner = bricks(&masonry).into_iter().filter(|brick| brick.min.xy().norm() == 0.0);
    assert_eq!(in_corner.map(|brick| brick.size().imax()).collect::<Vec<_>>(), [0, 1, 0, 1]);
}

#[test]
fn an_opening_that_misses_the_walls_is_refused() {
    let mut masonry = room(Pattern::Running);
    masonry.openings.push(Aabb::new(vec3(0.5, 0.5, 0.0), vec3(1.0, 1.0, 1.0)));
    assert!(matches!(masonry.blocks(), Err(ModelError::Masonry(_))));
}
