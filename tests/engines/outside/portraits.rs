//! Assertions that deny one route that the simulator has, in every detail. An encoding that gets any
//! of those wrong would prove them.

use ipnet::IpNet;
use itertools::{Itertools, chain};

use super::claims::{Claim, Kind};
use super::worlds::Sent;
use crate::network::lan;
use crate::random::{Draft, TAGS};

impl Draft {
    /// `None` if it chose a session that carries no such route.
    pub(super) fn deny_a_route(&mut self, world: &[Sent]) -> Option<Claim> {
        let own = [self.target, self.router()].map(|router| self.family().net(lan(router)));
        let prefix = self.pick(world.iter().map(|sent| sent.prefix).chain(own));
        let (kind, start, subject) = self.place(prefix);
        let tests = self.tests();
        let holds = |test| format!("{start}: ({subject}) implies {test}");
        let statements = chain(tests.iter().map(holds), world.iter().map(Sent::to_string));

        let links = usize::from(kind == Kind::Route && self.rng.bool());
        let end = self.pick(self.network.segments.concat());
        let was_shut = self.network.interface(end).is_shut;
        self.network.interface(end).is_shut |= links > 0;
        let files = self.network.files().asserting(statements);
        self.network.interface(end).is_shut = was_shut;

        let broken = files.project().simulate_route_assertions();
        let literal = |(test, broken): (&String, &Option<_>)| match broken {
            Some(_) => format!("not {test}"),
            None => test.clone(),
        };
        let portrait = tests.iter().zip(&broken).map(literal).join(" and ");
        let failures = if links > 0 { " failures 1" } else { "" };
        let closed = format!("{start}: not (({subject}) and {portrait}){failures}");
        (kind == Kind::Route || broken[0].is_some()).then_some(Claim { kind, closed })
    }

    /// The start of an assertion, and the test for the routes there that are meant.
    fn place(&mut self, prefix: IpNet) -> (Kind, String, String) {
        if self.one_in(3) {
            let outsider = self.pick(self.outsiders());
            let (router, to) = (self.network.name(outsider.router), outsider.address);
            let mut to = self.network.routers[0].families().iter().map(|family| family.address(to));
            if let Some(to) = to.find(|to| to.is_ipv4() == prefix.addr().is_ipv4()) {
                let start = format!("on {router}: assert export to {to}");
                return (Kind::Export, start, format!("prefix in {prefix}"));
            }
        }
        let router = self.router();
        let start = format!("on {}: assert route {prefix}", self.network.name(router));
        (Kind::Route, start, "present or absent".into())
    }

    fn tests(&self) -> Vec<String> {
        let names = self.routers().into_iter().map(|router| self.network.name(router)).unique();
        let protocols = ["bgp", "ospf", "isis", "static", "connected", "aggregate"];
        chain!(
            ["absent", "external"].map(String::from),
            protocols.map(|name| format!("protocol {name}")),
            [50, 100, 150, 200].map(|value| format!("local-pref = {value}")),
            [0, 1, 2, 10, 20, 50].map(|value| format!("med = {value}")),
            (0..7).map(|length| format!("path-length = {length}")),
            TAGS.map(|tag| format!("community {tag}")),
            ["_64500_", "_64510$"].map(|regex| format!("as-path \"{regex}\"")),
            names.flat_map(|name| [format!("origin {name}"), format!("through {name}")]),
        )
        .collect()
    }
}
