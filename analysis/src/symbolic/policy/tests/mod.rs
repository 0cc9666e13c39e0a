//! The encoder and the interpreter agree.

mod maker;
mod sizes;
mod trial;
mod vendors;

use cfglint_parser::model::{Condition, Device, Policy, Test};
use cfglint_parser::{Dialect, FileId, parse_config};

use self::maker::Maker;
use self::trial::{Routes, Tally, Trial};
use crate::cancel::Cancel;
use crate::network::{Network, Router};

fn network_of(config: Device) -> Network {
    let routers = vec![Router { name: "r".into(), file: FileId(0), config }];
    Network::new(routers, &[], &[], Cancel::default(), &mut Vec::new())
}

/// One router with these policies, and two of each thing that a test can name.
fn network_with(policies: Vec<Policy>) -> Network {
    let text = "hostname r\nvrf definition RED\n address-family ipv4\n\
        interface GigabitEthernet0/1\n ip address 172.16.1.1 255.255.255.0\n\
        interface GigabitEthernet0/2\n ip address 172.16.2.1 255.255.255.0\n\
        router ospf 1\nrouter ospf 2\nrouter bgp 300\n";
    let device = parse_config(FileId(0), text, Dialect::Ios).device;
    let span = device.interfaces[0].span;
    let conditions =
        [Test::ALWAYS, Test::NEVER].map(|test| Condition { span, vrf: 0, in_bgp: false, test });
    network_of(Device { policies, conditions: conditions.into(), ..device })
}

/// Says which seed failed.
struct Seed(u64);

impl Drop for Seed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("with seed {}", self.0);
        }
    }
}

fn agree_on_random_policies(routes: Routes, count: u64) {
    let mut tally = Tally::new();
    for seed in (0..count).map(Seed) {
        let mut maker = Maker::new(seed.0, routes);
        let (chain, offered) = (&maker.chain(), maker.test(1));
        let defaults = maker.some(2, Maker::action);
        let network = &network_with(maker.policies.clone());
        Trial { network, offered, defaults, chain }.check(&mut maker, routes, &mut tally);
    }
    let is_common = |fate| tally.get(fate).is_some_and(|&met| met as u64 > count / 10);
    assert!(["accepted", "rejected", "in doubt"].into_iter().all(is_common), "{tally:?}");
}

#[test]
fn a_constant_route_folds_to_the_interpreters_result() {
    agree_on_random_policies(Routes::Constant, 400);
}

#[test]
fn a_route_that_the_solver_finds_fares_as_it_says() {
    agree_on_random_policies(Routes::Found, 150);
}

#[test]
fn an_unknown_route_pinned_to_one_has_its_result_and_no_other() {
    agree_on_random_policies(Routes::Pinned, 200);
}
