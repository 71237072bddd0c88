//! `[material.NAME]`.

use gareki_dem::{Elasticity, Material, Tangential};

use crate::error::Result;
use crate::keys::{Kind, NON_NEGATIVE, POISSON, POSITIVE, Section, between, key};
use crate::node::Node;

const SHARE: Kind = between(0.0, 1.0, [true; 2]);

pub(super) static SECTION: Section = Section::new(
    "[material.NAME]",
    "Give either `young` and `poisson`, or `stiffness`. Where two materials meet, their springs act in series, and the \
     lower friction and restitution hold.",
    &[
        key("density", POSITIVE, "kg/m³", "the mass of a unit volume"),
        key("young", POSITIVE, "Pa", "Young's modulus: springs per area for blocks, Hertz-Mindlin contact for spheres")
            .optional(),
        key("poisson", POISSON, "", "Poisson's ratio, with `young`").optional(),
        key("stiffness", POSITIVE, "N/m", "one spring for each touching pair").optional(),
        key("tangential_ratio", POSITIVE, "", "tangential over normal spring, with `stiffness`").otherwise("1"),
        key(
            "tangential",
            Kind::Word(&["spring", "distance"]),
            "",
            "how loose spheres and discs with `stiffness` get their tangential force; see [Sand](sand.md)",
        )
        .otherwise("`\"spring\"`"),
        key("friction", NON_NEGATIVE, "", "Coulomb's coefficient"),
        key("restitution", SHARE, "", "the speed of rebound over that of approach, as it would be measured").optional(),
        key(
            "damping_ratio",
            NON_NEGATIVE,
            "",
            "the contact dashpot as a share of critical damping, in place of `restitution`",
        )
        .optional(),
    ],
);

pub(super) fn read(node: &Node) -> Result<Material> {
    let elasticity = match node.one_of(&["young", "stiffness"])? {
        ("young", young) => {
            node.forbid(&["tangential_ratio", "tangential"], "beside `young`")?;
            let poisson = node.get("poisson").ok_or_else(|| young.fault("`young` needs a `poisson` beside it"))?;
            Elasticity::Young { young: young.number(), poisson: poisson.number() }
        }
        (_, stiffness) => {
            node.forbid(&["poisson"], "beside `stiffness`")?;
            let tangential_ratio = node.get("tangential_ratio").map_or(1.0, Node::number);
            Elasticity::Stiffness { normal: stiffness.number(), tangential_ratio }
        }
    };
    let mut material = Material::new(node["density"].number(), elasticity, node["friction"].number(), 1.0);
    match node.one_of(&["restitution", "damping_ratio"])? {
        ("restitution", restitution) => material.restitution = restitution.number(),
        (_, ratio) => material.damping_ratio = Some(ratio.number()),
    }
    if node.get("tangential").is_some_and(|law| law.text() == "distance") {
        material.tangential = Tangential::Distance;
    }
    Ok(material)
}
