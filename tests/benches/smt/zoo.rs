//! Wide-area networks in which each router is an AS, and each link a business relationship.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fs, io};

use cfglint_tests::network::{Action, Clause, Network, Role, SPENT, Test, lan};
use itertools::Itertools;

use crate::trial::{Bench, Trial, seconds};

/// What the second of two routers is to the first.
struct Roles(BTreeMap<(usize, usize), Role>);

pub fn run(bench: &Bench, folder: &Path, is_every_prefix: bool) -> io::Result<()> {
    let mut networks = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".tsv")) {
            networks.extend(Roles::read(&path)?.map(|roles| (name.to_owned(), roles)));
        }
    }
    if networks.is_empty() {
        return Err(io::Error::other(format!("no network in {} has roles", folder.display())));
    }
    let headings = ["routers", "reachability", "no-transit", "with a gap", "with a leak"];
    bench.say(format!("\n{:14}{:>14}", "Gao-Rexford", headings.iter().format("")));
    for (name, roles) in networks.iter().sorted_by_key(|(name, _)| name) {
        let times = roles.measure(bench, name, is_every_prefix)?.into_iter().map(seconds);
        bench.say(format!("{name:14}{:>14}{:>14}", roles.size(), times.format("")));
    }
    Ok(())
}

impl Roles {
    fn read(path: &Path) -> io::Result<Option<Roles>> {
        let list = fs::read_to_string(path)?;
        let mut lines = list.lines();
        if lines.next().is_none_or(|heading| !heading.ends_with("a_is")) {
            return Ok(None);
        }
        let link = |line: &str| {
            let (a, b, role) = line.split_whitespace().collect_tuple()?;
            let (a, b) = (a.parse().ok()?, b.parse().ok()?);
            let (a_is, b_is) = match role {
                "customer" => (Role::Customer, Role::Provider),
                "peer" => (Role::Peer, Role::Peer),
                "provider" => (Role::Provider, Role::Customer),
                _ => return None,
            };
            (a != b).then_some([((b, a), a_is), ((a, b), b_is)])
        };
        let invalid = |line| io::Error::other(format!("{}: `{line}` is no link", path.display()));
        let links = lines.map(|line| link(line).ok_or_else(|| invalid(line)));
        Ok(Some(Roles(links.flatten_ok().try_collect()?)))
    }

    fn size(&self) -> usize {
        self.0.keys().map(|(near, _)| near + 1).max().unwrap_or_default()
    }

    fn neighbors(&self, router: usize, roles: &[Role]) -> Vec<usize> {
        let own = self.0.range((router, 0)..(router + 1, 0));
        own.filter(|(_, role)| roles.contains(role)).map(|(&(_, far), _)| far).collect()
    }

    /// Those that it must carry nothing between.
    fn unpaying(&self, router: usize) -> Vec<usize> {
        self.neighbors(router, &[Role::Peer, Role::Provider])
    }

    /// `routers`, their neighbours of this role, theirs, and so on.
    fn closure(&self, mut routers: Vec<usize>, role: Role) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        while let Some(router) = routers.pop() {
            if reached.insert(router) {
                routers.extend(self.neighbors(router, &[role]));
            }
        }
        reached
    }

    /// A destination whose route gets to all routers by going up, across and down. With it, a router
    /// that no customer gives that route, and that has two neighbours to leak it between.
    fn subjects(&self) -> Option<(usize, usize)> {
        (0..self.size()).find_map(|destination| {
            let above = self.closure(vec![destination], Role::Provider);
            let across = above.iter().flat_map(|&router| self.neighbors(router, &[Role::Peer]));
            let reached = self.closure(across.chain(above.clone()).collect(), Role::Customer);
            let can_leak = |own: &usize| !above.contains(own) && self.unpaying(*own).len() > 1;
            let culprit = (0..self.size()).find(can_leak)?;
            (reached.len() == self.size()).then_some((destination, culprit))
        })
    }

    fn measure(
        &self,
        bench: &Bench,
        name: &str,
        is_every_prefix: bool,
    ) -> io::Result<Vec<std::time::Duration>> {
        let unfit = || io::Error::other(format!("{name} has no destination that all can reach"));
        let (destination, culprit) = self.subjects().ok_or_else(unfit)?;
        let [sound, mut gap, mut leak] = [(); 3].map(|()| {
            let mut network = Network::new(self.size());
            self.0.keys().filter(|(a, b)| a < b).for_each(|&(a, b)| network.cable(a, b));
            network.run_ebgp_from(destination);
            for router in (0..self.size()).filter(|_| is_every_prefix) {
                network.bgp(router).networks = vec![lan(router)];
            }
            network.do_business(|near, far| self.0[&(near, far)]);
            network
        });
        for neighbor in &mut gap.bgp(culprit).neighbors {
            neighbor.policies[0].insert(0, Clause(Test::Tag(SPENT), Action::Reject));
        }
        for neighbor in &mut leak.bgp(culprit).neighbors {
            neighbor.policies[1].retain(|clause| !matches!(clause.1, Action::Reject));
        }
        let reachability = vec![format!("assert route {}: present", lan(destination))];
        let no_transit = (0..self.size()).filter_map(|router| {
            let names = self.unpaying(router).into_iter().map(|far| sound.name(far)).collect_vec();
            let (own, glob) = (sound.name(router), names.join(","));
            (names.len() > 1).then(|| format!("on {own}: assert no-transit {{{glob}}}"))
        });
        let no_transit = no_transit.collect_vec();
        let trials = [
            ("reachability", &sound, &reachability, true),
            ("no-transit", &sound, &no_transit, true),
            ("gap", &gap, &reachability, false),
            ("leak", &leak, &no_transit, false),
        ];
        let time = |(what, network, assertions, holds): (_, _, &Vec<_>, _)| {
            let (name, assertions) = (format!("{name}-{what}"), assertions.clone());
            bench.time(&Trial { name, network, assertions, holds })
        };
        trials.into_iter().map(time).collect()
    }
}
