//! Which rank works on each cover, and how the others keep their copies of it up to date.
//!
//! A cover belongs to the rank of its node, except that a sliver goes with its host, so that no group is divided.
//! Between the stages of a step, the copies next to a rank's own covers and nodes are current. The rest are not read,
//! unless they have been shared widely first.

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::{Covers, Space};
use crate::ranks::{
    Message, Ranks, Route,
    zone::{LAYERS, Peer},
};

#[derive(Default)]
pub(crate) struct Halo {
    pub ranks: Ranks,
    rank: u32,
    /// The rank that works on each cover. It is empty for a rank that is alone.
    owners: Vec<u32>,
    near: Vec<Route>,
    wide: Vec<Route>,
}

/// The rank that a cover goes to, and by how many links its group has left that rank's territory there.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Claim {
    owner: u32,
    away: u8,
}

impl Halo {
    /// Each cover with the rank of its node. Such a halo can share only widely.
    pub fn by_node(covers: &Covers, space: &Space) -> Self {
        let zone = &space.zone;
        let nodes = if zone.ranks.is_alone() { &[][..] } else { &covers.node_of };
        let owners = nodes.iter().map(|&node| zone.owner(node)).collect();
        let halo = Self { ranks: zone.ranks.clone(), rank: zone.ranks.rank() as u32, owners, ..Self::default() };
        Self { wide: zone.peers.iter().map(|peer| halo.route(covers, peer, |_, _| true)).collect(), ..halo }
    }

    /// Hands each sliver to the rank of its host. `hosts` has the link to that for each cover of this rank's nodes, and
    /// gets it for the others. A sliver too far from that rank's territory loses its host, and starts a new group.
    pub fn follow_hosts(self, covers: &Covers, space: &Space, hosts: &mut [Option<u16>]) -> Self {
        if self.ranks.is_alone() {
            return self;
        }
        let slivers: Vec<(usize, usize)> = (hosts.iter().enumerate())
            .filter_map(|(cover, link)| Some((cover, covers.ends.row(cover)[usize::from((*link)?)] as usize)))
            .collect();
        let home = Claim { owner: self.rank, away: 0 };
        let follow = |host: Claim| match host {
            Claim { owner, .. } if owner == self.rank => Some(home),
            Claim { owner, away } => (usize::from(away) + 1 < LAYERS).then_some(Claim { owner, away: away + 1 }),
        };
        let mut claims: Vec<Claim> = self.owners.iter().map(|&owner| Claim { owner, away: 0 }).collect();
        // A host is larger than its sliver, so there are no circles, and the claims settle.
        loop {
            let mut changed = false;
            for &(cover, host) in &slivers {
                let claim = follow(claims[host]).unwrap_or(home);
                changed |= std::mem::replace(&mut claims[cover], claim) != claim;
            }
            if !self.ranks.any(changed) {
                break;
            }
            self.share_widely(&mut claims);
        }
        slivers.iter().filter(|(_, host)| follow(claims[*host]).is_none()).for_each(|&(cover, _)| hosts[cover] = None);
        self.share_widely(hosts);

        let halo = Self { owners: claims.iter().map(|claim| claim.owner).collect(), ..self };
        // The nodes next to a sliver that has left its territory, each with the rank that it has gone to.
        let mut strayed = HashSet::default();
        for (&node, claim) in covers.node_of.iter().zip(&claims).filter(|(_, claim)| claim.away > 0) {
            strayed.extend(space.mesh.neighbours(node).iter().chain([&node]).map(|&near| (near, claim.owner)));
        }
        let is_near = |(node, borders): (u32, bool), rank: u32| borders || strayed.contains(&(node, rank));
        let peers = space.zone.peers.iter();
        let near = peers.clone().map(|peer| halo.route(covers, peer, is_near)).collect();
        Self { near, wide: peers.map(|peer| halo.route(covers, peer, |_, _| true)).collect(), ..halo }
    }

    /// The route for the covers of the nodes that are `wanted` by the rank that has the copy. It is told whether the
    /// node is in or next to that rank's territory.
    fn route(&self, covers: &Covers, peer: &Peer, wanted: impl Fn((u32, bool), u32) -> bool) -> Route {
        let (mut route, other) = (Route { rank: peer.rank, sent: Vec::new(), received: Vec::new() }, peer.rank as u32);
        for (&node, &[near_here, near_there]) in peer.common.iter().zip(&peer.borders) {
            for cover in covers.of_node(node) {
                if self.owners[cover] == self.rank && wanted((node, near_there), other) {
                    route.sent.push(cover);
                } else if self.owners[cover] == other && wanted((node, near_here), self.rank) {
                    route.received.push(cover);
                }
            }
        }
        route
    }

    /// The rank that works on a cover.
    #[inline(always)]
    pub fn owner(&self, cover: usize) -> usize {
        self.owners.get(cover).map_or(self.rank, |&owner| owner) as usize
    }

    #[inline(always)]
    pub fn owns(&self, cover: usize) -> bool {
        self.owners.get(cover).is_none_or(|&owner| owner == self.rank)
    }

    /// Each rank that holds any of this one's nodes, with those of this one's covers that may have a link to its own.
    pub fn borders(&self) -> impl Iterator<Item = (usize, &[usize])> {
        self.near.iter().map(|route| (route.rank, &route.sent[..]))
    }

    /// Brings the near copies of a field up to date.
    pub fn share<T: Message>(&self, values: &mut [T]) {
        self.share_along(&self.near, values);
    }

    /// Brings all copies of a field up to date.
    pub fn share_widely<T: Message>(&self, values: &mut [T]) {
        self.share_along(&self.wide, values);
    }

    fn share_along<T: Message>(&self, routes: &[Route], values: &mut [T]) {
        self.ranks.trade(routes.iter().filter(|route| route.sent.len() + route.received.len() > 0), values);
    }

    /// The values that other ranks have for this one's copies of the `wanted` covers, near or far.
    pub fn fetch<T: Message>(&self, wanted: impl Fn(usize) -> bool, value: impl Fn(usize) -> T) -> Vec<(usize, T)> {
        let packed = |route: &Route| {
            let places = route.sent.iter().enumerate().filter(|&(_, &cover)| wanted(cover));
            (route.rank, places.map(|(place, &cover)| (place, value(cover))).collect::<Vec<_>>())
        };
        let received = self.wide.iter().zip(self.ranks.swap(self.wide.iter().map(packed)));
        received.flat_map(|(route, all)| all.into_iter().map(|(place, value)| (route.received[place], value))).collect()
    }

    /// Takes what is meant for some covers to the ranks that work on them, and gives what is for this one's.
    pub fn deliver<T: Message + Clone>(&self, mut items: Vec<(usize, T)>) -> Vec<(usize, T)> {
        let addressed = |route: &Route| {
            let theirs = items.iter().filter(|(cover, _)| self.owner(*cover) == route.rank);
            let placed = theirs.map(|(cover, item)| (route.received.partition_point(|at| at < cover), item.clone()));
            (route.rank, placed.collect::<Vec<_>>())
        };
        let received = self.ranks.swap(self.wide.iter().map(addressed));
        items.retain(|(cover, _)| self.owns(*cover));
        for (route, received) in self.wide.iter().zip(received) {
            items.extend(received.into_iter().map(|(place, item)| (route.sent[place], item)));
        }
        items
    }
}
