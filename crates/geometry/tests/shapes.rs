//! Facts about hulls, clipping, moments and searches that hold for any input.

use std::f64::consts::PI;

use gareki_geometry::{Aabb, AabbTree, Convex, GeometryError, Plane, Pose, Shape, Vec3, polygon};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn point() -> impl Strategy<Value = Vec3> {
    prop::array::uniform3(-1.0..1.0).prop_map(Vec3::from)
}

fn volume(convex: Option<Convex>) -> f64 {
    convex.inspect(assert_closed).map_or(0.0, |convex| convex.mass_properties().volume)
}

fn assert_closed(convex: &Convex) {
    let edges = convex.faces().map(<[u32]>::len).sum::<usize>() / 2;
    assert_eq!(convex.vertices().len() + convex.planes().len(), edges + 2, "Euler's formula");
    for (index, plane) in convex.planes().iter().enumerate() {
        let corners: Vec<Vec3> = convex.face_points(index).collect();
        assert!(corners.iter().all(|&corner| plane.distance(corner).abs() < 1e-8));
        assert!(polygon::area_vector(&corners).dot(&plane.normal) > -1e-15);
        assert!(convex.support(plane.normal) < plane.offset + 1e-8);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_hull_holds_its_points_and_a_cut_keeps_its_volume(
        points in prop::collection::vec(point(), 4..40), at in point(), normal in point(), through_vertex: bool,
    ) {
        let hull = Convex::hull(&points).unwrap();
        prop_assert!(points.iter().all(|&point| hull.planes().iter().all(|plane| plane.distance(point) < 1e-8)));
        let plane = Plane::through(if through_vertex { hull.vertices()[0] } else { at }, normal);
        let halves = volume(hull.clipped(&plane)) + volume(hull.clipped(&plane.flipped()));
        prop_assert!((halves - volume(Some(hull))).abs() < 1e-9);
    }

    #[test]
    fn the_hull_of_a_turned_lattice_is_a_box(shift in point(), turn in point()) {
        let pose = Pose::new(shift * 1e3, turn * 3.0);
        let site = |n: i32| Vec3::new(f64::from(n % 4), f64::from(n / 4 % 4), f64::from(n / 16 % 4));
        let points: Vec<Vec3> = (0..80).map(|n| pose.transform_point(&site(n).into()).coords).collect();
        let hull = Convex::hull(&points).unwrap();
        prop_assert_eq!((hull.vertices().len(), hull.planes().len()), (8, 6));
        prop_assert!((volume(Some(hull)) - 27.0).abs() < 1e-9);
    }

    #[test]
    fn the_parts_of_a_box_have_its_inertia(at in point(), normal in point()) {
        let whole = Convex::cuboid(&Aabb::new(-Vec3::new(1.0, 2.0, 3.0), Vec3::new(1.0, 2.0, 3.0)));
        let plane = Plane::through(at, normal);
        let parts = [plane, plane.flipped()].iter().filter_map(|plane| whole.clipped(plane)).collect();
        let found = Shape::Compound(parts).mass_properties().unwrap();
        let exact = nalgebra::Matrix3::from_diagonal(&Vec3::new(13.0, 10.0, 5.0)) * 16.0;
        prop_assert!(found.centroid.norm() < 1e-12 && (found.inertia - exact).norm() < 1e-9);
    }

    #[test]
    fn the_tree_finds_what_a_full_search_finds(seeds in prop::collection::vec((point(), 0.0..0.3), 0..80)) {
        let boxes: Vec<Aabb> = seeds.iter().map(|&(at, size)| Aabb::new(at, at).grown(size)).collect();
        let tree = AabbTree::new(&boxes);
        let (mut paired, mut searched, mut all) = (Vec::new(), Vec::new(), Vec::new());
        tree.pairs(|a, b| paired.push((a, b)));
        for (a, region) in boxes.iter().enumerate() {
            tree.search(region, |b| searched.extend((a < b).then_some((a, b))));
            all.extend((a + 1..boxes.len()).filter(|&b| boxes[b].overlaps(region)).map(|b| (a, b)));
        }
        paired.sort_unstable();
        searched.sort_unstable();
        prop_assert_eq!(&paired, &all);
        prop_assert_eq!(&searched, &all);
    }
}

#[test]
fn round_shapes_have_their_exact_volume() {
    let cylinder = Convex::cylinder(Vec3::x(), Vec3::new(1.0, 3.0, -4.0), 0.5);
    assert!((volume(Some(cylinder)) - PI * 0.25 * 5.0).abs() < 1e-12);
    for subdivisions in 0..4 {
        assert!((volume(Some(Convex::sphere(Vec3::y(), 0.5, subdivisions))) - PI / 6.0).abs() < 1e-12);
    }
}

#[test]
fn points_in_one_plane_have_no_hull() {
    let pose = Pose::new(Vec3::x(), Vec3::new(0.3, 0.5, 0.7));
    let flat = [Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::new(1.0, 1.3, 0.0)];
    assert_eq!(Convex::hull(&flat), Err(GeometryError::Flat));
    assert_eq!(Convex::hull(&flat.map(|point| pose.rotation * point)), Err(GeometryError::Flat));
    assert_eq!(Convex::hull(&[]), Err(GeometryError::Flat));
}
