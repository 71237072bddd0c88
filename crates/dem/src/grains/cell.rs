//! Some thousands of grains that lie together, and every pair that touches them.
//!
//! Within a cell its own grains are numbered first, then, from the next multiple of eight, the other cells' grains and
//! the walls that they are paired with. A pair that spans two cells is computed by both, to the same bits.

use gareki_geometry::{Vec3, Wrench};
use serde::{Deserialize, Serialize};

use super::group::{Group, Listed, Member, STRETCH, Sheet, WallPush};
use super::kernel::{Memory, Work};
use super::pair::{Closed, Kind, Pair};
use super::rows::{self, Job, Row, Transposer};
use super::track::Track;
use crate::assembly::Assembly;
use crate::block::{Placed, Role, Scene};
use crate::lanes::WIDTH;
use crate::ledger::Losses;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Cell {
    /// The blocks that are its own grains.
    pub(super) own: Vec<u32>,
    /// The other blocks in its pairs: grains, and then walls.
    pub(super) guests: Vec<u32>,
    /// Those of its own grains that are guests of other cells, by their numbers here.
    pub(super) exported: Vec<u32>,
    pub(super) groups: Vec<Group>,
}

/// A cell's working space.
#[derive(Clone, Debug, Default)]
pub(crate) struct Desk {
    /// A sprint has one for each thread instead.
    pub(super) table: Table,
    members: Vec<Member>,
    pub(super) track: Track,
}

/// What one update reads and writes beside the pairs.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    /// See [`Sheet`].
    pub beads: Vec<Row>,
    pub pushes: Vec<Row>,
    from_walls: Vec<WallPush>,
    /// For each group, the end of its part of `from_walls`.
    ends: Vec<usize>,
    works: Box<[Work; STRETCH]>,
}

impl Table {
    /// Makes room for a cell's blocks.
    pub fn lay(&mut self, cell: &Cell) {
        let rows = cell.rows().next_power_of_two().max(self.pushes.len());
        self.beads.resize(rows, Row::ZERO);
        self.pushes.resize(rows, Row::ZERO);
    }
}

/// A block's velocity, and its spin times its radius. Walls never spin.
#[inline(always)]
pub(super) fn bead(block: Placed) -> Row {
    rows::row(block.kinematics.twist.linear, block.kinematics.twist.angular * block.core.radius)
}

impl Cell {
    /// The number of the first guest.
    pub(super) fn first_guest(&self) -> usize {
        self.own.len().next_multiple_of(WIDTH)
    }

    /// One more than the number of the last.
    fn rows(&self) -> usize {
        self.first_guest() + self.guests.len()
    }

    pub(super) fn block(&self, number: u32) -> u32 {
        let own = self.own.get(number as usize);
        *own.unwrap_or_else(|| &self.guests[number as usize - self.first_guest()])
    }

    /// Sets `values` to something of each block, by the numbers in the cell.
    fn tabulate<T: Default + Clone>(&self, values: &mut Vec<T>, scene: Scene, of: impl Fn(Placed) -> T) {
        values.clear();
        values.extend(self.own.iter().map(|&block| of(scene.block(block))));
        values.resize(self.first_guest(), T::default());
        values.extend(self.guests.iter().map(|&block| of(scene.block(block))));
    }

    /// Puts the blocks' motion on the table, and returns the greatest speed among them.
    pub(super) fn read_beads(&self, scene: Scene, table: &mut Table) -> f64 {
        self.tabulate(&mut table.beads, scene, bead);
        let fastest = table.beads.iter().map(|bead| rows::halves(bead)[0].norm_squared()).fold(0.0, f64::max).sqrt();
        table.lay(self);
        fastest
    }

    /// Batches the pairs whose gap is under `range`.
    pub(super) fn sift(&mut self, assembly: &Assembly, scene: Scene, range: f64, desk: &mut Desk) {
        self.tabulate(&mut desk.members, scene, |block| Member {
            center: block.kinematics.position,
            radius: block.core.radius,
            inverse_mass: block.core.inverse_mass,
        });
        self.groups.iter_mut().for_each(|group| group.sift(assembly, &desk.members, self.own.len(), range));
    }

    /// Advances the contacts, and sets the table's pushes. `times` are as for [`Group::update`].
    pub(super) fn update(&mut self, assembly: &Assembly, times: [f64; 2], table: &mut Table) -> Losses {
        rows::dispatch(Update { cell: self, assembly, times, table })
    }

    /// The wrench of the grains on each wall in the last update, about the wall's own origin.
    pub(super) fn reactions(&self, assembly: &Assembly, scene: Scene, table: &Table, mut add: impl FnMut(u32, Wrench)) {
        let mut start = 0;
        for (group, &end) in self.groups.iter().zip(&table.ends) {
            let Kind::Wall { part, .. } = group.kind else { continue };
            let wall = assembly.parts[part as usize].block;
            let on_grain = |(grains, [force, turning]): &WallPush, lane: usize| {
                let grain = scene.block(self.block(grains[lane]));
                let arm: Vec3 = grain.kinematics.position - scene.block(wall).kinematics.position;
                Wrench { force: force.get(lane), torque: turning.get(lane) * grain.core.radius }.acting_at(arm)
            };
            let pushes = table.from_walls[std::mem::replace(&mut start, end)..end].iter();
            add(wall, -pushes.flat_map(|push| (0..WIDTH).map(move |lane| on_grain(push, lane))).sum::<Wrench>());
        }
    }

    fn pair(&self, kind: Kind, listed: &Listed) -> Pair {
        Pair { kind, blocks: [self.block(listed.ends[0]), self.block(listed.ends[1])] }
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.groups.iter().flat_map(|group| group.listed.iter().map(|listed| self.pair(group.kind, listed)))
    }

    /// The pairs that have a memory and whose second grain is its own, with that grain's number here.
    pub(super) fn remembered(&self) -> impl Iterator<Item = (u32, Pair, Memory)> {
        let all = self.groups.iter().flat_map(|group| group.in_batches().map(|listed| (group.kind, listed)));
        all.filter(|(_, listed)| listed.memory.age() > 0.0 && (listed.ends[1] as usize) < self.own.len())
            .map(|(kind, listed)| (listed.ends[1], self.pair(kind, &listed), listed.memory))
    }

    /// The closed contacts. Each is given by one cell only.
    pub fn closed<'a>(&'a self, assembly: &'a Assembly, scene: Scene<'a>) -> impl Iterator<Item = Closed> + 'a {
        self.remembered().filter_map(move |(_, pair, memory)| pair.closed(&memory, assembly, scene))
    }

    /// Whether it can have come from this model.
    pub(super) fn fits(&self, assembly: &Assembly) -> bool {
        let role = |block: u32| assembly.cores.get(block as usize).map(|core| core.role);
        self.own.iter().all(|&block| role(block) == Some(Role::Grain))
            && self.guests.iter().all(|&block| role(block).is_some())
    }
}

struct Update<'a> {
    cell: &'a mut Cell,
    assembly: &'a Assembly,
    times: [f64; 2],
    table: &'a mut Table,
}

impl Job for Update<'_> {
    type Output = Losses;

    #[inline(always)]
    fn run(self, transposer: impl Transposer) -> Losses {
        let Table { beads, pushes, from_walls, ends, works } = self.table;
        pushes[..self.cell.rows()].fill(Row::ZERO);
        from_walls.clear();
        ends.clear();
        let (mut sheet, mut losses) = (Sheet { beads, pushes, from_wall: from_walls, works }, Losses::default());
        for group in &mut self.cell.groups {
            losses += group.update(transposer, self.assembly, self.times, &mut sheet);
            ends.push(sheet.from_wall.len());
        }
        losses
    }
}
