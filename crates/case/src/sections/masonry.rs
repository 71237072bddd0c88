//! A body's `masonry`: a box laid in bricks.

use gareki_dem::{Masonry, Pattern};
use gareki_geometry::{Aabb, Shape};

use super::shape::{self, BOX};
use crate::context::Context;
use crate::error::Result;
use crate::keys::{Absent, Kind, LENGTH, NON_NEGATIVE, Section, key};
use crate::node::Node;

const SIDES: [&str; 4] = ["x_min", "x_max", "y_min", "y_max"];

pub(super) static SECTION: Section = Section::new(
    "masonry",
    "Lays a body's `box` in bricks: one wall that fills it, or with `thickness`, walls along its sides that interlock \
     at the corners. See [Masonry](masonry.md).",
    &[
        key("brick", Kind::Row(&LENGTH, 3), "m", "length, width and height with the mortar; stretched a little to fit"),
        key("bond", Kind::Word(&["running", "stack", "english"]), "", "how the bricks are laid")
            .or(Absent::Word("running")),
        key("thickness", LENGTH, "m", "of walls along the sides of the box").otherwise("one wall fills the box"),
        key("sides", Kind::List(&Kind::Word(&SIDES), 1), "", "which sides have a wall, with `thickness`")
            .otherwise("all four"),
        key(
            "openings",
            Kind::List(&Kind::Table(&BOX), 0),
            "",
            "doors and windows, each through the walls that it meets",
        )
        .otherwise("none"),
        key("bearing", NON_NEGATIVE, "m", "how far a lintel reaches past its opening; 0 lays none")
            .otherwise("half a brick"),
    ],
);

/// About how many blocks the `masonry` of `body` makes.
pub(super) fn count(body: &Node, masonry: &Node) -> f64 {
    let bounds = |given: &Node| Aabb::new(given["min"].vector(), given["max"].vector());
    body.get("box").map_or(1.0, |given| outline(masonry, bounds(given)).count())
}

/// The bricks and lintels of `body`.
pub(super) fn read(body: &Node, node: &Node, context: &mut Context) -> Result<Vec<Shape>> {
    shape::read(body, context)?;
    let whole = context.bounds(body.get("box").ok_or_else(|| node.fault("only a `box` can be laid as `masonry`"))?)?;
    let mut masonry = outline(node, whole);
    if masonry.thickness.is_none() {
        node.forbid(&["sides"], "without a `thickness`")?;
    }
    masonry.openings = node.list("openings").iter().map(|opening| context.bounds(opening)).collect::<Result<_>>()?;
    let blocks = masonry.blocks().map_err(|error| node.fault(error))?;
    blocks.iter().try_for_each(|block| shape::check_thickness(node, &block.bounds()))?;
    shape::rotated(body, blocks, &whole, context)
}

/// The walls without their openings.
fn outline(node: &Node, bounds: Aabb) -> Masonry {
    let mut masonry = Masonry::new(bounds, node["brick"].vector());
    masonry.pattern = match node["bond"].text() {
        "running" => Pattern::Running,
        "stack" => Pattern::Stack,
        _ => Pattern::English,
    };
    masonry.thickness = node.get("thickness").map(Node::number);
    if let Some(sides) = node.get("sides") {
        masonry.sides = SIDES.map(|side| sides.items().iter().any(|given| given.text() == side));
    }
    masonry.bearing = node.get("bearing").map_or(masonry.bearing, Node::number);
    masonry
}
