//! `[time]` and `[output]`.

use gareki_coupler::Plan;

use crate::error::Result;
use crate::keys::{Absent, Kind, NON_NEGATIVE, POSITIVE, Section, key};
use crate::limits;
use crate::node::Node;

pub(super) static TIME: Section = Section::new(
    "[time]",
    "Steps are chosen automatically.",
    &[
        key("end", POSITIVE, "s", "the time at which the run ends"),
        key("max_step", POSITIVE, "s", "a cap on the steps of water and solids").otherwise("none"),
        key("solid_step", POSITIVE, "s", "fixes the solids' step; refused if it is unstable").otherwise("automatic"),
        key(
            "settle",
            Kind::Word(&["nothing", "joined", "everything"]),
            "",
            "which blocks start in equilibrium under their weight",
        )
        .or(Absent::Word("joined")),
    ],
);

pub(super) static OUTPUT: Section = Section::new(
    "[output]",
    "See [Results](results.md) for the files.",
    &[
        key("frames", Kind::Count(0, limits::FRAMES), "", "evenly spaced, after one at t = 0; 0 writes none")
            .or(Absent::Number(50.0)),
        key("contacts", Kind::Flag, "", "whether frames show the contact forces as lines").or(Absent::Flag(false)),
        key("probe_interval", POSITIVE, "s", "between the rows of `probes.csv`").otherwise("`end` / 1000"),
        key("checkpoint_interval", NON_NEGATIVE, "s", "wall-clock time between checkpoints").or(Absent::Number(60.0)),
    ],
);

/// The plan, as yet without probes.
pub(crate) fn read(case: &Node) -> Result<Plan> {
    let (time, output) = (&case["time"], &case["output"]);
    let mut plan = Plan::new(time["end"].number());
    plan.title = case.get("title").map_or("", Node::text).to_owned();
    plan.frames = output["frames"].count();
    plan.contacts = output["contacts"].flag();
    plan.checkpoint_interval = output["checkpoint_interval"].number();
    if let Some(interval) = output.get("probe_interval") {
        plan.probe_interval = interval.number();
        let (rows, limit) = ((plan.end / plan.probe_interval).round(), limits::ROWS);
        interval.require(rows <= limit as f64, format_args!("this gives {rows} rows; the limit is {limit}"))?;
    }
    for step in ["max_step", "solid_step"].iter().filter_map(|key| time.get(key)) {
        check_steps(step, plan.end, step.number())?;
    }
    Ok(plan)
}

/// Refuses a run that would never end.
pub(crate) fn check_steps(cause: &Node, end: f64, step: f64) -> Result<()> {
    let (steps, limit) = (end / step, limits::STEPS);
    cause.require(
        steps <= limit,
        format_args!("the run takes {steps:.1e} steps of {step:.1e} s; the limit is {limit:e}"),
    )
}
