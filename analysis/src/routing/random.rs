//! Small IOS networks that mix all the interior protocols, and whatever makes a failure improve a
//! route.

use std::fmt::Write;

use cfglint_parser::{Dialect, FileId, parse_config};
use fastrand::Rng;

use crate::cancel::Cancel;
use crate::network::{self, Network};

#[derive(Clone, Copy, PartialEq)]
enum Igp {
    Ospf,
    Isis,
    Eigrp,
    Rip,
}

const IGPS: [Igp; 4] = [Igp::Ospf, Igp::Isis, Igp::Eigrp, Igp::Rip];

#[derive(Default)]
struct Router {
    /// Its OSPF or IS-IS area.
    area: usize,
    igps: Vec<Igp>,
    interfaces: Vec<String>,
    /// Each with its address.
    neighbors: Vec<(usize, String)>,
}

struct Maker {
    rng: Rng,
    routers: Vec<Router>,
    /// One in this many of the optional lines is written.
    rarity: u32,
}

pub fn network(configs: &[String]) -> Network {
    let routers = configs.iter().enumerate().map(|(at, text)| {
        let file = FileId(at as u32);
        network::Router {
            name: format!("r{at}"),
            file,
            config: parse_config(file, text, Dialect::Ios).device,
        }
    });
    Network::new(routers.collect(), &[], &[], Cancel::default(), &mut Vec::new())
}

/// Router N has the loopback 10.255.0.N, and in area A the LAN 10.A.N.0/24.
pub fn configs(seed: u64) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let count = rng.usize(5..10);
    let areas = rng.usize(1..4);
    let routers = (0..count).map(|at| Router { area: at * areas / count, ..Router::default() });
    let mut maker = Maker { routers: routers.collect(), rarity: rng.u32(5..30), rng };
    let igps = [(); 2].map(|()| IGPS[maker.rng.usize(..4)]);
    let split = if maker.rng.bool() { count } else { count / 2 };
    for link in 0..count + maker.rng.usize(1..5) {
        let mut ends = vec![link % count, (link + 1) % count];
        if link >= count {
            ends[1] = (ends[0] + maker.rng.usize(1..count)) % count;
        }
        let third = maker.rng.usize(..count * 6);
        ends.extend(Some(third).filter(|third| *third < count && !ends.contains(third)));
        maker.join(link, &ends, igps[usize::from(ends[0] >= split)]);
    }
    let systems = maker.rng.usize(..4).min(2);
    (0..count).map(|at| maker.config(at, systems)).collect()
}

impl Maker {
    fn some(&mut self, lines: &[&str]) -> String {
        let chosen = lines.iter().filter(|_| self.rng.u32(..self.rarity) == 0);
        chosen.map(|line| format!(" {line}\n")).collect()
    }

    fn join(&mut self, link: usize, ends: &[usize], igp: Igp) {
        let [a, b] = [0, 1].map(|end| self.routers[ends[end]].area);
        let area = if a == b || self.rng.bool() { a } else { 0 };
        let is_direct = ends.len() == 2 && self.rng.bool();
        let address = |at: usize| format!("10.{area}.{}.{}", 100 + link, at + 1);
        for &at in ends {
            let cost = self.rng.u32(1..6).pow(2);
            let mut lines = format!(" ip address {} 255.255.255.0\n", address(at));
            lines += &match igp {
                Igp::Ospf => {
                    let kind = if is_direct { "point-to-point" } else { "broadcast" };
                    format!(
                        " ip ospf 1 area {area}\n ip ospf cost {cost}\n ip ospf network {kind}\n"
                    )
                }
                Igp::Isis => format!(" ip router isis\n isis metric {cost}\n"),
                Igp::Eigrp => {
                    let bandwidth = [100_000, 1_000_000][self.rng.usize(..2)];
                    let summary = format!("ip summary-address eigrp 1 10.{a}.0.0 255.255.0.0");
                    let more = self.some(&[&summary, "no ip split-horizon eigrp 1"]);
                    format!(" delay {}\n bandwidth {bandwidth}\n{more}", cost * 10)
                }
                Igp::Rip => self.some(&[&format!("ip summary-address rip 10.{a}.0.0 255.255.0.0")]),
            };
            lines += &self.some(&["ip access-group NO-BGP in"]);
            let router = &mut self.routers[at];
            router.interfaces.push(lines);
            router.igps.push(igp);
            let others = ends.iter().filter(|&&other| other != at);
            router.neighbors.extend(others.map(|&other| (other, address(other))));
        }
    }

    fn config(&mut self, at: usize, systems: usize) -> String {
        let (area, igps) = (self.routers[at].area, self.routers[at].igps.clone());
        let mut joins = String::new();
        if igps.contains(&Igp::Ospf) {
            joins += &format!(" ip ospf 1 area {area}\n");
        }
        if igps.contains(&Igp::Isis) {
            joins += " ip router isis\n";
        }
        let mut text = format!(
            "hostname r{at}\ninterface Loopback0\n ip address 10.255.0.{at} 255.255.255.255\n{joins}\
             interface GigabitEthernet1/0\n ip address 10.{area}.{at}.1 255.255.255.0\n{}",
            if self.rng.bool() { &joins } else { "" }
        );
        for (port, lines) in self.routers[at].interfaces.iter().enumerate() {
            _ = write!(text, "interface GigabitEthernet0/{port}\n{lines}");
        }
        for prefix in ["0.0.0.0 0.0.0.0", "172.16.0.0 255.255.0.0", "10.0.1.0 255.255.255.0"] {
            let neighbors = &self.routers[at].neighbors;
            let near = neighbors[self.rng.usize(..neighbors.len())].1.clone();
            let far = format!("10.255.0.{}", self.rng.usize(..self.routers.len()));
            for target in [format!("{near} 200"), near, far, "Null0 250".into()] {
                text += self.some(&[&format!("ip route {prefix} {target}")]).trim_start();
            }
        }
        for igp in IGPS.into_iter().filter(|igp| igps.contains(igp)) {
            text += &self.process(at, igp, &igps);
        }
        if systems > 0 {
            text += &self.speaker(at, systems);
        }
        text + "ip prefix-list SOME deny 10.0.0.0/22 le 32\n\
                ip prefix-list SOME permit 0.0.0.0/0 le 32\n\
                access-list 1 permit 10.0.0.0 0.1.255.255\n\
                route-map TAG deny 10\n match tag 7\nroute-map TAG permit 20\n set tag 7\n\
                ip access-list extended NO-BGP\n deny tcp any any eq 179\n permit ip any any\n"
    }

    fn process(&mut self, at: usize, igp: Igp, all: &[Igp]) -> String {
        let area = self.routers[at].area;
        let (mut text, metric) = match igp {
            Igp::Ospf => {
                let kinds = ["", " area 2 stub\n", " area 2 stub no-summary\n", " area 2 nssa\n"];
                let mut text = format!("router ospf 1\n{}", kinds[self.rarity as usize % 4]);
                text += &self.some(&[
                    "area 0 range 10.0.0.0 255.255.0.0",
                    "area 1 range 10.1.0.0 255.255.0.0",
                    "area 2 range 10.2.0.0 255.255.0.0",
                    "area 1 filter-list prefix SOME in",
                    "no compatible rfc1583",
                    "summary-address 10.0.0.0 255.255.0.0",
                    "default-information originate",
                    "default-information originate always metric-type 1",
                    "maximum-paths 1",
                ]);
                (text, [" subnets", " subnets metric-type 1"][self.rng.usize(..2)])
            }
            Igp::Isis => {
                let mut text = format!("router isis\n net 49.000{area}.0000.0000.000{at}.00\n");
                let kinds = ["level-1", "level-1-2", "level-1-2", "level-2-only"];
                text += &format!(" metric-style wide\n is-type {}\n", kinds[self.rng.usize(..4)]);
                text += &self.some(&[
                    "redistribute isis ip level-2 into level-1 route-map TAG",
                    &format!("summary-address 10.{area}.0.0 255.255.0.0"),
                    "set-overload-bit",
                    "default-information originate",
                ]);
                (text, ["", " level-1"][self.rng.usize(..2)])
            }
            Igp::Eigrp => {
                let more = ["variance 3", "eigrp stub", "offset-list 1 in 5000", "maximum-paths 1"];
                (
                    self.over(at, igp, "router eigrp 1\n") + &self.some(&more),
                    " metric 10000 9 255 1 1500",
                )
            }
            Igp::Rip => {
                let more = ["offset-list 1 out 3", "default-information originate"];
                let header = "router rip\n version 2\n no auto-summary\n";
                (self.over(at, igp, header) + &self.some(&more), " metric 2")
            }
        };
        text += &self
            .some(&["distribute-list prefix SOME in", "distance 100 0.0.0.0 255.255.255.255 1"]);
        let others = IGPS.into_iter().zip(["ospf 1", "isis", "eigrp 1", "rip"]);
        let others = others.filter(|(other, _)| *other != igp && all.contains(other));
        for source in others.map(|(_, name)| name).chain(["static", "connected", "bgp 1"]) {
            let map = ["", " route-map TAG"][self.rng.usize(..2)];
            if self.rng.u8(..3) == 0 {
                _ = writeln!(text, " redistribute {source}{metric}{map}");
            }
        }
        text
    }

    /// `header`, and the lines that keep a distance-vector protocol to its own links.
    fn over(&self, at: usize, igp: Igp, header: &str) -> String {
        let foreign = self.routers[at].igps.iter().enumerate().filter(|(_, own)| **own != igp);
        let passive =
            foreign.map(|(port, _)| format!(" passive-interface GigabitEthernet0/{port}\n"));
        format!("{header} network 10.0.0.0\n{}", passive.collect::<String>())
    }

    /// The first router of each AS reflects routes.
    fn speaker(&mut self, at: usize, systems: usize) -> String {
        let count = self.routers.len();
        let system = |router: usize| 1 + router * systems / count;
        let reflects = |router: usize| router == 0 || system(router - 1) != system(router);
        let (area, asn) = (self.routers[at].area, system(at));
        let mut text = format!("router bgp {asn}\n network 10.{area}.{at}.0 mask 255.255.255.0\n");
        text += &self.some(&[
            "redistribute static",
            "redistribute ospf 1",
            "bgp redistribute-internal",
            &format!("aggregate-address 10.{area}.0.0 255.255.0.0"),
        ]);
        for other in (0..count).filter(|&other| other != at && system(other) == asn) {
            let line = format!(" neighbor 10.255.0.{other}");
            if reflects(at) || reflects(other) {
                _ = write!(text, "{line} remote-as {asn}\n{line} update-source Loopback0\n");
                text += &self.some(&[&format!("{line} next-hop-self")]);
            }
            if reflects(at) {
                _ = writeln!(text, "{line} route-reflector-client");
            }
        }
        for (other, address) in self.routers[at].neighbors.clone() {
            if system(other) != asn {
                _ = writeln!(text, " neighbor {address} remote-as {}", system(other));
            }
        }
        text
    }
}
