//! The pressure solve: the head that makes the flow of every wet cover add up to nothing.
//!
//! With q = p/ρ + g z, an impulse that lasts τ, and the coefficients of [`Stencil`](crate::cover::Stencil), the volume
//! that passes from cover i to cover j in unit time is
//!
//! ```text
//! Fᵢⱼ = cᵢⱼ·uᵢ − cⱼᵢ·uⱼ − τ wᵢⱼ (qⱼ − qᵢ)
//! ```
//!
//! Summed over j, this is Galerkin's −∫ ∇Nᵢ·(u − τ∇q). The nodal velocity then gains −τ Σⱼ cᵢⱼ (qⱼ − qᵢ)/Vᵢ. The flux
//! thus differs from that of the new velocity by τ times the part of ∇q that the nodes cannot hold: an orthogonal
//! subscale, which stabilizes equal-order elements and vanishes for any linear q. Where the caller takes a shorter
//! step than the flow allows, the subscales of earlier steps make up the rest, so the stabilization does not fade.
//!
//! A link that crosses the free surface at the share θ of its length ends there, at q = g z. A solid adds J v, with
//! J = ∫ Nᵢ n over its surface, and is loaded by Jᵀp. Its twist v answers the change φ = τ δq at once, so the system is
//!
//! ```text
//! (L + ρ J A⁻¹ Jᵀ) φ = −Σⱼ Fᵢⱼ − J v
//! ```
//!
//! with L the Laplacian of the weights w and A⁻¹ the solids' [`Response`].
//!
//! Water does not cling to a solid where air can get in between. A cover at the free surface that touches a solid and
//! is under suction gets a short link to the air, so a flow leaves a sharp edge wherever that lies in its cell.

use gareki_geometry::{Twist, Vec3, Wrench};

use crate::{
    Response, Settings,
    cover::{Beyond, Face, Link},
    fit::Fit,
    linear::{Clusters, Entry, Matrix, Multigrid, Seams, Stitch, conjugate_gradients},
    openings::{Opening, SHORT_LINK},
    parallel,
    rows::Rows,
    scene::{Flow, Loads, Scene},
    surface::{FreeSurface, Phase},
};

/// The solve stops when its error in velocity is under these shares of the last step's impulse of pressure, of the
/// velocity, and of a long wave's speed on one cell, all as root mean squares. The next step removes what is left.
const ERROR_OF_IMPULSE: f64 = 2e-3;
const ERROR_OF_VELOCITY: f64 = 1e-5;
const ERROR_OF_WAVE_SPEED: f64 = 1e-9;
/// The speed of sound in water, m/s. Compressibility decides the pressure in a sealed pocket, and nothing else.
const SOUND: f64 = 1480.0;
/// A void under the pressure p closes at this times √(p/ρ)/h of its volume a second. That is slower than an empty
/// bubble would collapse, as a real one holds air, and it ends without a hammer blow.
const CLOSING: f64 = 0.4;
/// The share of a submerged void, or of an excess of water, that one step may remove without overshooting.
const MOST_RELIEF: f64 = 0.5;
/// The suction that water holds on a solid at the free surface, in cells of head. Up to this much comes of placing the
/// surface alone, as in a cover that has just got wet, and letting air in for it would damp waves and floating bodies.
const HELD_SUCTION: f64 = 1.0;

const NOT_WET: u32 = u32::MAX;

/// One pressure solve.
#[derive(Clone, Copy)]
pub(crate) struct Projection<'a> {
    pub scene: Scene<'a>,
    pub surface: &'a FreeSurface,
    /// The faces that seepage adds to those of the covers.
    pub seeping: &'a [(usize, Face)],
    /// The length of the coming step.
    pub step: f64,
    /// τ, from the middle of the last step to the middle of the coming one.
    pub duration: f64,
    /// How much of the earlier steps' subscale is kept, s.
    pub memory: f64,
}

/// What the solve gives, beside the new velocity and head.
pub(crate) struct Projected {
    /// F of each link that has a wet end.
    pub fluxes: Vec<f64>,
    /// The solids' mean twists over the coming step.
    pub twists: Vec<Twist>,
    pub iterations: usize,
}

/// A row of J: the wrench on a solid from a unit pressure in a cover.
struct Wetting {
    cover: usize,
    solid: usize,
    unit: Wrench,
}

impl Projection<'_> {
    /// Solves for the head and accelerates the wet covers. The pressure's loads on this rank are added to those there.
    pub fn run(
        self,
        flow: &mut Flow,
        openings: &mut [Opening],
        loads: &mut Loads,
        response: &dyn Response,
        clusters: &Clusters,
    ) -> Projected {
        let (covers, Settings { density, ranks, .. }) = (self.scene.covers, self.scene.settings);
        let wet = parallel::gather(covers.len(), |cover| {
            (self.surface.is_wet(cover) && covers.halo.owns(cover)).then_some(cover)
        });
        let mut unknown_of = vec![NOT_WET; covers.len()];
        wet.iter().zip(0..).for_each(|(&cover, unknown)| unknown_of[cover] = unknown);
        let unknown = |cover: usize| unknown_of[cover] as usize;

        let mut wettings = self.wettings();
        let mut trial = loads.clone();
        self.add_loads(flow, &mut trial);
        ranks.add_up(&mut trial.solids);
        let twists = response.twists(&trial.solids);
        let (mut residual, mut leaks): (Vec<f64>, Vec<f64>) = parallel::map(
            wet.len(),
            #[inline(always)]
            |row| self.balance(flow, wet[row]),
        )
        .into_iter()
        .unzip();
        for opening in openings.iter().filter(|opening| self.surface.is_wet(opening.cover)) {
            residual[unknown(opening.cover)] -= opening.flux;
            leaks[unknown(opening.cover)] += opening.conductance / self.duration;
        }
        wettings.iter().for_each(|row| residual[unknown(row.cover)] -= row.unit.power(&twists[row.solid]));
        wettings.retain(|row| response.mass(row.solid).is_finite());

        let matrix = Matrix::new(self.conductances(&wet, &unknown_of), leaks, self.seams(&unknown_of));
        let yields = ranks.any(!wettings.is_empty());
        let answer = |change: &[f64]| {
            let mut impulses = vec![Wrench::default(); twists.len()];
            wettings.iter().for_each(|row| impulses[row.solid] += row.unit * (density * change[unknown(row.cover)]));
            ranks.add_up(&mut impulses);
            response.compliance(&impulses)
        };
        let apply = |change: &[f64], product: &mut [f64]| {
            matrix.apply(change, product);
            if yields {
                let gains = answer(change);
                wettings.iter().for_each(|row| product[unknown(row.cover)] += row.unit.power(&gains[row.solid]));
            }
        };
        let mut multigrid = Multigrid::new(&matrix, wet.iter().map(|&cover| covers.node_of[cover]).collect(), clusters);
        let (change, iterations) =
            conjugate_gradients(ranks, residual, ranks.sum(self.tolerance(flow, &wet)), apply, |b, x| {
                multigrid.cycle(b, x)
            });

        let gain = |cover: usize| change.get(unknown(cover)).map_or(0.0, |change| change / self.duration);
        parallel::update(&mut flow.head, |cover, head| {
            *head = if self.surface.is_wet(cover) {
                *head + gain(cover)
            } else {
                self.scene.g * self.surface.levels[cover]
            };
        });
        covers.halo.share(&mut flow.head);
        openings.iter_mut().for_each(|opening| opening.flux += opening.conductance * gain(opening.cover));
        self.add_loads(flow, loads);
        let twists = twists.iter().zip(answer(&change)).map(|(&twist, gain)| twist + gain).collect();
        Projected { fluxes: self.accelerate(flow), twists, iterations }
    }

    /// The flux along a link from a wet cover, the rise of the head along it, and the share of it in the water.
    #[inline(always)]
    fn along(&self, flow: &Flow, cover: usize, other: usize, link: &Link) -> (f64, f64, f64) {
        let (velocity, head) = (flow.velocity[cover], flow.head[cover]);
        if self.surface.is_wet(other) {
            let rise = flow.head[other] - head;
            let carried = link.outward.dot(&velocity) - link.inward.dot(&flow.velocity[other]);
            let mut flux = carried - self.duration * link.weight * rise;
            if self.memory > 0.0 && [cover, other].iter().all(|&end| self.surface.phases[end] == Phase::Deep) {
                let (own, theirs) = (flow.recent[cover], flow.recent[other]);
                flux -= self.memory
                    * (link.weight * (theirs.w - own.w) + link.outward.dot(&own.xyz())
                        - link.inward.dot(&theirs.xyz()));
            }
            return (flux, rise, 1.0);
        }
        let crossing = self.surface.crossing(cover, other);
        let to_surface = self.scene.g * crossing.height - head;
        let rise = to_surface / crossing.reach;
        // Dividing a negative weight by θ could make the system indefinite, so the last gradient is continued instead.
        let driving = if link.weight >= 0.0 {
            rise
        } else {
            to_surface - (1.0 - crossing.reach) * flow.push[cover].dot(&link.span)
        };
        (link.normal.dot(&velocity) - self.duration * link.weight * driving, rise, crossing.reach)
    }

    /// The volume that gathers in a wet cover in unit time at the present head, and the cover's leak to a fixed head.
    #[inline(always)]
    fn balance(&self, flow: &Flow, cover: usize) -> (f64, f64) {
        let (covers, surface, size) = (self.scene.covers, self.surface, self.scene.size(cover));
        let mut outflow = 0.0;
        let mut leak = covers.stencil(cover).uncut.volume / (SOUND * SOUND * self.step * self.duration);
        for (other, link) in covers.links(cover) {
            let (flux, _, reach) = self.along(flow, cover, other, link);
            outflow += flux;
            if !surface.is_wet(other) {
                leak += link.weight.min(0.0) + link.weight.max(0.0) / reach;
            }
        }
        // There is no air to hold a bubble open: a void closes at the speed that the pressure round it gives.
        let void = covers.volumes[cover] - flow.water[cover];
        let pressure = flow.head[cover] - self.scene.g * surface.levels[cover];
        let scale = pressure.abs() + self.scene.g * size;
        let rate = (CLOSING * scale.sqrt() / size).min(MOST_RELIEF / self.step);
        if void < 0.0 {
            outflow += void * (self.scene.g / size).sqrt().min(MOST_RELIEF / self.step);
        } else if surface.phases[cover] == Phase::Deep && scale > 0.0 {
            // It closes under suction too. Water does not tear until the suction is a whole atmosphere.
            outflow += void * rate * pressure.abs() / scale;
            leak += void * rate / (scale * self.duration) * f64::from(pressure > 0.0);
        }
        let suction = self.scene.g * (surface.gauge(cover) - HELD_SUCTION * size) - flow.head[cover];
        if suction > 0.0 && surface.phases[cover] == Phase::Shallow {
            let on_solid = covers.stencil(cover).faces.iter().filter(|face| matches!(face.beyond, Beyond::Solid(_)));
            let vent = on_solid.map(|face| face.area).sum::<f64>() / (SHORT_LINK * size);
            outflow -= self.duration * vent * suction;
            leak += vent;
        }
        (-outflow, leak)
    }

    fn conductances(&self, wet: &[usize], unknown_of: &[u32]) -> Rows<Entry> {
        Rows::build(wet.len(), |row, entries| {
            for (other, link) in self.scene.covers.links(wet[row]) {
                if link.weight != 0.0 && unknown_of[other] != NOT_WET {
                    entries.push(Entry { column: unknown_of[other], weight: link.weight as f32 });
                }
            }
        })
    }

    /// The conductances to other ranks' covers, given the unknown of each of this one's.
    fn seams(&self, unknown_of: &[u32]) -> Seams {
        let covers = self.scene.covers;
        if covers.halo.ranks.is_alone() {
            return Seams::default();
        }
        let unknowns = &covers.map(|cover| unknown_of[cover]);
        Seams::new(&covers.halo, |cover| {
            let conducts =
                move |other: usize, link: &Link| link.weight != 0.0 && unknowns[cover].max(unknowns[other]) != NOT_WET;
            let links = covers.links(cover).filter(move |&(other, link)| conducts(other, link));
            links.map(move |(other, link)| (other, Stitch::new(unknowns, cover, other, link.weight)))
        })
    }

    /// The square of the error in velocity that may be left, integrated over this rank's water.
    fn tolerance(&self, flow: &Flow, wet: &[usize]) -> f64 {
        parallel::sum(wet.len(), |row| {
            let cover = wet[row];
            let impulse = (ERROR_OF_IMPULSE * self.duration).powi(2) * flow.push[cover].norm_squared();
            let velocity = ERROR_OF_VELOCITY.powi(2) * flow.velocity[cover].norm_squared();
            let wave = ERROR_OF_WAVE_SPEED.powi(2) * self.scene.g * self.scene.size(cover);
            flow.water[cover] * (impulse + velocity + wave)
        })
    }

    /// What `item` gives for the faces of the covers, and then for those of seepage.
    fn gather_faces<T: Send>(&self, item: impl Fn(usize, &Face) -> Option<T> + Sync + Copy) -> impl Iterator<Item = T> {
        self.scene
            .covers
            .gather_faces(item)
            .chain(self.seeping.iter().filter_map(move |(cover, face)| item(*cover, face)))
    }

    /// The rows of J, one for each wet cover and each solid that it touches.
    fn wettings(&self) -> Vec<Wetting> {
        let of_face = |cover: usize, face: &Face| {
            let (Beyond::Solid(solid), true) = (face.beyond, self.surface.is_wet(cover)) else { return None };
            Some(Wetting { cover, solid, unit: self.scene.wrench(cover, face, solid, face.normal * face.area) })
        };
        let mut rows: Vec<Wetting> = Vec::new();
        for Wetting { cover, solid, unit } in self.gather_faces(of_face) {
            match rows.iter_mut().rev().take_while(|row| row.cover == cover).find(|row| row.solid == solid) {
                Some(row) => row.unit += unit,
                None => rows.push(Wetting { cover, solid, unit }),
            }
        }
        rows
    }

    /// Adds Jᵀp. Near the free surface, the hydrostatic part of the pressure acts only under the level.
    fn add_loads(&self, flow: &Flow, loads: &mut Loads) {
        let g = self.scene.g;
        let load = |cover: usize, face: &Face| {
            let (head, level) = (flow.head[cover], self.surface.levels[cover]);
            let pressure = match (self.surface.phases[cover], self.scene.height_of(cover, face)) {
                (Phase::Dry, _) => return None,
                (Phase::Skin, height) => g * mean_depth(level - height, face.spread),
                (Phase::Shallow, height) => head - g * level + g * mean_depth(level - height, face.spread),
                (Phase::Deep, height) => head - g * height,
            };
            Some(self.scene.load(cover, face, face.normal * (pressure * face.area)))
        };
        self.gather_faces(load).for_each(|load| loads.add_wrench(load));
    }

    /// Gives the wet covers the impulse of the head, and returns the flux of every link that has a wet end.
    fn accelerate(&self, flow: &mut Flow) -> Vec<f64> {
        let covers = self.scene.covers;
        let mut fluxes = vec![0.0; covers.ends.item_count()];
        let known = &*flow;
        let pushes = covers.ends.map_with(
            &mut fluxes,
            #[inline(always)]
            |cover, fluxes| {
                let links = covers.all_links(cover).zip(fluxes).filter(|&((other, _), _)| other != cover);
                match self.surface.phases[cover] {
                    _ if !covers.halo.owns(cover) => Vec3::zeros(),
                    Phase::Deep => {
                        let mut gradient = Vec3::zeros();
                        for ((other, link), flux) in links {
                            let rise;
                            (*flux, rise, _) = self.along(known, cover, other, link);
                            gradient += link.outward * rise;
                        }
                        gradient / -covers.volumes[cover]
                    }
                    // Galerkin's gradient would divide by a small θ. A fit that weights each link by θ does not.
                    Phase::Shallow => {
                        let (mut fit, mut right) = (Fit::default(), Vec3::zeros());
                        for ((other, link), flux) in links {
                            let (rise, reach);
                            (*flux, rise, reach) = self.along(known, cover, other, link);
                            fit.add(link, reach);
                            right += link.span * (reach * link.fit_weight * rise);
                        }
                        fit.inverse() * -right
                    }
                    Phase::Skin => {
                        for ((other, link), flux) in links.filter(|&((other, _), _)| self.surface.is_wet(other)) {
                            *flux = -self.along(known, other, cover, &link.reversed()).0;
                        }
                        Vec3::zeros()
                    }
                    Phase::Dry => known.push[cover],
                }
            },
        );
        flow.push = pushes;
        parallel::update(&mut flow.velocity, |cover, velocity| {
            if self.surface.is_wet(cover) {
                *velocity += flow.push[cover] * self.duration;
            }
        });
        fluxes
    }
}

/// The mean depth of a face whose middle is `depth` under the level, with what is above the level counted as none.
fn mean_depth(depth: f64, spread: f64) -> f64 {
    let half = 3f64.sqrt() * spread;
    if depth.abs() >= half { depth.max(0.0) } else { (depth + half).powi(2) / (4.0 * half) }
}
