//! `[link.NAME]`: the laws of links.

use gareki_dem::{BasicShell, Creep, LinkLaw, RefinedShell};

use crate::error::Result;
use crate::keys::{Absent, Key, Kind, NON_NEGATIVE, POSITIVE, Section, between, key};
use crate::node::Node;

pub(super) const LAW: Kind = Kind::Tagged("law", &[&BASIC, &REFINED, &CREEP, &SNOW]);

const YIELD_STRESS: Key = key("yield_stress", POSITIVE, "Pa", "the stress at first yield").otherwise("stays elastic");
const YIELD_STRAIN: Key =
    key("yield_strain", POSITIVE, "", "the same over the material's `young`, in place of `yield_stress`").optional();
const TEARING: Key =
    key("failure_strain", POSITIVE, "", "the stretch, of the middle or by bending of a face, at which a link breaks")
        .otherwise("none");

static BASIC: Section = Section::new(
    "basic_shell",
    "A `[link.NAME]` of sheet that stretches and bends elastically, then plastically at a constant stress (Goto, Arai \
     and Nagata 2018). See [Shells](shells.md).",
    &[YIELD_STRESS, YIELD_STRAIN, TEARING],
);

static REFINED: Section = Section::new(
    "refined_shell",
    "A `[link.NAME]` of sheet with Poisson's effect, true stress, and fibres that harden as σ = σ_y + K ε_pⁿ (Goto, \
     Arai and Nagata 2018). See [Shells](shells.md).",
    &[
        YIELD_STRESS,
        YIELD_STRAIN,
        key("hardening", NON_NEGATIVE, "Pa", "K").otherwise("none"),
        key("hardening_exponent", between(0.0, 1.0, [false, true]), "", "n, with `hardening`").otherwise("1"),
        TEARING,
    ],
);

const TIME_SCALE: Key =
    key("time_scale", POSITIVE, "s", "the real time that one second of the run stands for").or(Absent::Number(1.0));
const RETARDATION: Key =
    key("retardation", NON_NEGATIVE, "s", "the Voigt unit's dashpot over its spring, in real time")
        .otherwise("just enough to calm single particles");
const STRENGTH: Key =
    key("strength", POSITIVE, "Pa", "the tension and shear together at which a link breaks").otherwise("none");
const RUPTURE: Key =
    key("failure_strain", POSITIVE, "", "the stretch and slip together at which a link breaks").otherwise("none");

static CREEP: Section = Section::new(
    "creep",
    "A `[link.NAME]` of a Voigt unit in series with a dashpot (Miyano and Abe). The spring is the material's `young`. \
     See [Creep](creep.md).",
    &[
        key("viscosity", POSITIVE, "Pa s", "stress over rate of strain in compression, in real time"),
        key("tensile_viscosity", POSITIVE, "Pa s", "the same in tension").otherwise("`viscosity`"),
        key("shear_viscosity", POSITIVE, "Pa s", "the same in shear").otherwise("half of `viscosity`"),
        TIME_SCALE,
        RETARDATION,
        STRENGTH,
        RUPTURE,
    ],
);

static SNOW: Section = Section::new(
    "snow",
    "A `[link.NAME]` that creeps with the viscosity η₀ exp(0.089 (|θ| − 5)) exp(0.0253 ρ) in compression, where ρ is \
     the present density. Tension has 3/2 of that, and shear half. See [Creep](creep.md).",
    &[
        key("viscosity", POSITIVE, "Pa s", "η₀, in real time"),
        key("temperature", between(-100.0, 0.0, [true; 2]), "°C", "θ"),
        TIME_SCALE,
        RETARDATION,
        STRENGTH,
        RUPTURE,
    ],
);

/// The law, for a material with this Young's modulus.
pub(super) fn read(node: &Node, young: f64) -> Result<LinkLaw> {
    let unlimited = |key| node.get(key).map_or(f64::INFINITY, Node::number);
    let yield_stress = match node.at_most_one_of(&["yield_stress", "yield_strain"])? {
        Some(("yield_strain", strain)) => strain.number() * young,
        Some((_, stress)) => stress.number(),
        None => node.forbid(&["hardening"], "for a sheet that does not yield").map(|()| f64::INFINITY)?,
    };
    Ok(match node["law"].text() {
        "basic_shell" => {
            let mut law = BasicShell::new(yield_stress);
            law.failure_strain = unlimited("failure_strain");
            law.into()
        }
        "refined_shell" => {
            let hardening = match node.get("hardening") {
                Some(hardening) => hardening.number(),
                None => node.forbid(&["hardening_exponent"], "without `hardening`").map(|()| 0.0)?,
            };
            let mut law =
                RefinedShell::new(yield_stress, hardening, node.get("hardening_exponent").map_or(1.0, Node::number));
            law.failure_strain = unlimited("failure_strain");
            law.into()
        }
        _ => {
            let viscosity = node["viscosity"].number();
            let mut law =
                node.get("temperature").map_or(Creep::new(viscosity), |cold| Creep::snow(viscosity, cold.number()));
            for (key, at) in [("tensile_viscosity", 0), ("shear_viscosity", 2)] {
                law.viscosities[at] = node.get(key).map_or(law.viscosities[at], Node::number);
            }
            (law.time_scale, law.retardation) =
                (node["time_scale"].number(), node.get("retardation").map(Node::number));
            (law.strength, law.failure_strain) = (unlimited("strength"), unlimited("failure_strain"));
            law.into()
        }
    })
}
