//! The five fat-tree benchmarks of Timepiece's section 6, as IOS configs with their interfaces.
//!
//! The routers are `edge-POD-N`, `agg-POD-N` and `core-GROUP-N`. `edge-0-0` has the prefix 10.0.0.0/24.

use std::fmt::Write;
use std::net::Ipv4Addr;

use itertools::iproduct;

use crate::Files;

const DESTINATION: &str = "10.0.0.0/24";
/// The community of a route that has gone down the tree.
const DOWN: &str = "65000:1";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Benchmark {
    /// Every router gets a route to one edge router's prefix.
    SpReach,
    /// The same for the prefix of each edge router.
    ApReach,
    /// Its path has no more than four ASes.
    SpLen,
    /// It gets one though no route may go up once it has gone down.
    Vf,
    /// It is not that of an outsider, whom each core router hears.
    Hijack,
}

impl Benchmark {
    pub const ALL: [Benchmark; 5] = [
        Benchmark::SpReach,
        Benchmark::ApReach,
        Benchmark::SpLen,
        Benchmark::Vf,
        Benchmark::Hijack,
    ];
}

#[derive(Clone, Copy)]
pub struct Fabric {
    pub benchmark: Benchmark,
    /// An even number.
    pub pods: usize,
    /// The core is one AS, and so are each pod's aggregation routers, as in RFC 7938.
    pub shares_ases: bool,
    /// The [culprit](Fabric::culprit) has a fault in a policy.
    pub has_bug: bool,
}

/// In this order from the bottom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
enum Tier {
    Edge,
    Agg,
    Core,
}

/// Its tier, its pod or group, and its number there.
type Router = (Tier, usize, usize);

fn name((tier, group, number): Router) -> String {
    format!("{}-{group}-{number}", ["edge", "agg", "core"][tier as usize])
}

fn lan((_, pod, number): Router) -> Ipv4Addr {
    Ipv4Addr::new(10, pod as u8, number as u8, 0)
}

impl Fabric {
    pub fn routers(&self) -> usize {
        5 * self.pods * self.pods / 4
    }

    fn all(&self) -> impl Iterator<Item = Router> + use<> {
        let half = self.pods / 2;
        iproduct!([Tier::Edge, Tier::Agg], 0..self.pods, 0..half).chain(iproduct!(
            [Tier::Core],
            0..half,
            0..half
        ))
    }

    fn originates(&self, router: Router) -> bool {
        router == (Tier::Edge, 0, 0)
            || self.benchmark == Benchmark::ApReach && router.0 == Tier::Edge
    }

    fn faulty(&self) -> Router {
        match self.benchmark {
            Benchmark::SpReach | Benchmark::ApReach => (Tier::Agg, self.pods - 1, 1),
            Benchmark::SpLen => (Tier::Edge, self.pods - 1, 1),
            Benchmark::Vf => (Tier::Agg, 0, 1),
            Benchmark::Hijack => (Tier::Core, 1, 0),
        }
    }

    /// The router that has the bug, if one is seeded.
    pub fn culprit(&self) -> String {
        name(self.faulty())
    }

    fn index(&self, (tier, group, number): Router) -> usize {
        (tier as usize * self.pods + group) * self.pods / 2 + number
    }

    fn asn(&self, router @ (tier, group, _): Router) -> usize {
        100_000
            + self.index(match tier {
                Tier::Core if self.shares_ases => (tier, 0, 0),
                Tier::Agg if self.shares_ases => (tier, group, 0),
                _ => router,
            })
    }

    fn neighbors(&self, (tier, group, number): Router) -> Vec<Router> {
        let half = 0..self.pods / 2;
        match tier {
            Tier::Edge => half.map(|own| (Tier::Agg, group, own)).collect(),
            Tier::Agg => {
                half.flat_map(|own| [(Tier::Edge, group, own), (Tier::Core, number, own)]).collect()
            }
            Tier::Core => (0..self.pods).map(|pod| (Tier::Agg, pod, group)).collect(),
        }
    }

    /// That of `near` on its link to `far`, in 100.64.0.0/10.
    fn address(&self, near: Router, far: Router) -> Ipv4Addr {
        let (agg, other) = if near.0 == Tier::Agg { (near, far) } else { (far, near) };
        let port = other.2 + if other.0 == Tier::Core { self.pods / 2 } else { 0 };
        let link = (agg.1 * self.pods / 2 + agg.2) * self.pods + port;
        Ipv4Addr::from_bits(
            Ipv4Addr::new(100, 64, 0, 0).to_bits() + 2 * link as u32 + u32::from(near == agg),
        )
    }

    /// The route maps `IN`, `UP` and `DOWN` that it applies to what it hears, and sends up and down.
    fn policies(&self, router: Router) -> String {
        let mut text = String::new();
        if self.has_bug && router == self.faulty() {
            text += &match self.benchmark {
                Benchmark::SpReach | Benchmark::ApReach => format!(
                    "ip prefix-list OLD permit {DESTINATION}\nroute-map IN deny 10\n match ip address prefix-list OLD\nroute-map IN permit 20\n"
                ),
                Benchmark::SpLen => {
                    "route-map IN permit 10\n set as-path prepend last-as 1\n".into()
                }
                Benchmark::Vf => {
                    format!("route-map IN permit 10\n set community {DOWN} additive\n")
                }
                Benchmark::Hijack => "ip prefix-list FOREIGN seq 1 permit 10.0.0.0/24\n".into(),
            };
        }
        if self.benchmark == Benchmark::Vf && router.0 < Tier::Core {
            text += &format!(
                "ip community-list standard DOWN permit {DOWN}\nroute-map UP deny 10\n match community DOWN\nroute-map UP permit 20\n"
            );
        }
        if self.benchmark == Benchmark::Vf && router.0 > Tier::Edge {
            text += &format!("route-map DOWN permit 10\n set community {DOWN} additive\n");
        }
        if self.benchmark == Benchmark::Hijack && router.0 == Tier::Core {
            text += "ip prefix-list FOREIGN seq 10 deny 10.0.0.0/8 le 32\nip prefix-list FOREIGN seq 20 permit 0.0.0.0/0 le 24\n";
        }
        text
    }

    fn config(&self, router: Router) -> Result<String, std::fmt::Error> {
        let (policies, mut text) = (
            self.policies(router),
            format!("hostname {}\nip bgp-community new-format\n", name(router)),
        );
        let id = Ipv4Addr::from_bits(
            Ipv4Addr::new(192, 168, 0, 1).to_bits() + self.index(router) as u32,
        );
        let mut bgp = format!("router bgp {}\n bgp router-id {id}\n", self.asn(router));
        if self.originates(router) {
            let gateway = Ipv4Addr::from_bits(lan(router).to_bits() + 1);
            writeln!(text, "interface GigabitEthernet1/0\n ip address {gateway} 255.255.255.0")?;
            writeln!(bgp, " network {} mask 255.255.255.0", lan(router))?;
        }
        for (port, far) in self.neighbors(router).into_iter().enumerate() {
            let (own, peer) = (self.address(router, far), self.address(far, router));
            writeln!(text, "interface GigabitEthernet0/{port}\n ip address {own} 255.255.255.254")?;
            writeln!(
                bgp,
                " neighbor {peer} remote-as {}\n neighbor {peer} send-community",
                self.asn(far)
            )?;
            for (map, direction) in
                [("IN", "in"), (if far.0 > router.0 { "UP" } else { "DOWN" }, "out")]
            {
                if policies.contains(&format!("route-map {map} ")) {
                    writeln!(bgp, " neighbor {peer} route-map {map} {direction}")?;
                }
            }
        }
        if self.benchmark == Benchmark::Hijack && router.0 == Tier::Core {
            let link = Ipv4Addr::new(198, 18, 0, 0).to_bits() + 2 * self.index(router) as u32;
            let [own, peer] = [link, link + 1].map(Ipv4Addr::from_bits);
            writeln!(text, "interface GigabitEthernet1/1\n ip address {own} 255.255.255.254")?;
            writeln!(
                bgp,
                " neighbor {peer} remote-as 64500\n neighbor {peer} prefix-list FOREIGN in"
            )?;
        }
        Ok(text + &bgp + &policies)
    }

    /// Without its statements.
    pub fn configs(&self) -> Files {
        let mut files = Files::default();
        for router in self.all() {
            files.add(
                &format!("{}.cfg", name(router)),
                self.config(router).expect("a string takes any text"),
            );
        }
        files
    }

    pub fn interfaces(&self) -> Vec<String> {
        let one = |promise: &str| format!("interface {DESTINATION}: {promise}");
        match self.benchmark {
            Benchmark::SpReach => vec![one("eventually distance present")],
            Benchmark::ApReach => {
                vec!["interface 10.0.0.0/8 le 24: eventually distance present".into()]
            }
            Benchmark::SpLen => {
                vec![
                    one("always absent or local-pref = 100"),
                    one("eventually distance path-length <= distance"),
                ]
            }
            Benchmark::Vf => vec![one(&format!(
                "absent until distance local-pref = 100 and path-length = distance and (path-length <= 1 implies not community {DOWN})"
            ))],
            Benchmark::Hijack => vec![
                "interface 10.0.0.0/8 le 32: always not external".into(),
                "interface 10.0.0.0/8 le 32: eventually distance present".into(),
            ],
        }
    }

    pub fn assertions(&self) -> Vec<String> {
        let claim = match self.benchmark {
            Benchmark::SpReach | Benchmark::ApReach | Benchmark::Vf => "present",
            Benchmark::SpLen => "path-length <= 4",
            Benchmark::Hijack => "present and not external",
        };
        let routes = self
            .all()
            .filter(|&own| self.originates(own))
            .map(|own| format!("assert route {}/24: {claim}", lan(own)));
        routes
            .chain(
                (self.benchmark == Benchmark::Hijack).then(|| "assert no-hijack 10.0.0.0/8".into()),
            )
            .collect()
    }

    pub fn files(&self) -> Files {
        self.configs().asserting([self.interfaces(), self.assertions()].concat())
    }
}
