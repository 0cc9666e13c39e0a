//! Policies as each vendor writes them.

use cfglint_parser::model::Test;
use cfglint_parser::{Dialect, FileId, parse_config};

use super::maker::Maker;
use super::trial::{Routes, Tally, Trial};
use super::{Seed, network_of};

const CISCO_POLICIES: &str = "
ip prefix-list OWN seq 5 deny 10.1.2.0/24
ip prefix-list OWN seq 10 permit 10.0.0.0/8 ge 9 le 24
ipv6 prefix-list OWN6 seq 5 permit 2001:db8::/32 le 48
ip as-path access-list 1 deny _64512_
ip as-path access-list 1 permit ^(1|20)_
ip community-list standard BOTH permit 1:1 2:1
ip community-list expanded ONES permit _1:[0-9]+_
route-map IN deny 10
 match community BOTH exact-match
route-map IN permit 20
 match as-path 1
 set community 2:1 additive
 set local-preference 200
 continue 40
route-map IN deny 30
 match metric 100
route-map IN permit 40
 match ip address prefix-list OWN
 set comm-list ONES delete
 set metric +100
route-map IN deny 50
 match community BOTH
route-map OUT permit 10
 match ipv6 address prefix-list OWN6
 set as-path prepend 300 300
 set community 1:20
route-map OUT permit 20
 match community ONES
 set origin incomplete
 set as-path prepend last-as 2
";

const IOS: &str = "hostname r
router bgp 300
 neighbor 192.0.2.1 remote-as 1
 neighbor 192.0.2.1 route-map IN in
 neighbor 2001:db8::1 remote-as 1
 address-family ipv6
  neighbor 2001:db8::1 activate
  neighbor 2001:db8::1 filter-list 1 out
  neighbor 2001:db8::1 route-map OUT out
";

const NXOS: &str = "hostname r
feature bgp
router bgp 300
  neighbor 192.0.2.1
    remote-as 1
    address-family ipv4 unicast
      route-map IN in
  neighbor 2001:db8::1
    remote-as 1
    address-family ipv6 unicast
      route-map OUT out
";

const JUNOS: &str = r#"
set system host-name r
set routing-options autonomous-system 300
set protocols bgp group G peer-as 1
set protocols bgp group G neighbor 192.0.2.1 import [ MARK IN ]
set protocols bgp group G neighbor 2001:db8::1 export [ OUT IN ]
set policy-options community ONES members "^1:.*$"
set policy-options community BOTH members [ 1:1 2:1 ]
set policy-options community TWO members 2:1
set policy-options community LARGE members large:1:2:3
set policy-options as-path NEAR "(1|20) .*"
set policy-options as-path PRIVATE ".* 64512-65535 .*"
set policy-options policy-statement MARK term a from as-path NEAR
set policy-options policy-statement MARK term a then community add TWO
set policy-options policy-statement MARK term a then local-preference add 100
set policy-options policy-statement MARK term b from community LARGE
set policy-options policy-statement MARK term b then default-action reject
set policy-options policy-statement SANE term a from as-path PRIVATE
set policy-options policy-statement SANE term a then reject
set policy-options policy-statement SANE term b then community delete ONES
set policy-options policy-statement SANE term b then accept
set policy-options policy-statement IN term a from community BOTH
set policy-options policy-statement IN term a then reject
set policy-options policy-statement IN term b from route-filter 10.0.0.0/8 upto /24
set policy-options policy-statement IN term b from route-filter 10.1.0.0/16 longer reject
set policy-options policy-statement IN term b from policy SANE
set policy-options policy-statement IN term b then metric subtract 50
set policy-options policy-statement IN term b then accept
set policy-options policy-statement OUT term a from route-filter 2001:db8::/32 prefix-length-range /33-/48
set policy-options policy-statement OUT term a then as-path-prepend "300 300"
set policy-options policy-statement OUT term a then as-path-expand last-as count 2
set policy-options policy-statement OUT term a then next policy
set policy-options policy-statement OUT term b from protocol static
set policy-options policy-statement OUT term b then community set TWO
set policy-options policy-statement OUT term b then accept
"#;

fn agree_on(text: &str, dialect: Dialect) {
    let network = &network_of(parse_config(FileId(0), text, dialect).device);
    let neighbors = &network.routers[0].config.vrfs[0].bgp.as_ref().unwrap().neighbors;
    let families = neighbors.iter().flat_map(|neighbor| &neighbor.families);
    let chains = families.flat_map(|own| [(own.family, &own.import), (own.family, &own.export)]);
    let (chains, mut tally) = (chains.filter(|(_, own)| !own.policies.is_empty()), Tally::new());
    assert!(chains.clone().count() >= 2);
    for (family, chain) in chains {
        for seed in (0..24).map(Seed) {
            let routes = [Routes::Constant, Routes::Pinned, Routes::Found][seed.0 as usize % 3];
            let mut maker = Maker::new(seed.0, routes);
            maker.family = family;
            let trial = Trial { network, offered: Test::ALWAYS, defaults: Vec::new(), chain };
            trial.check(&mut maker, routes, &mut tally);
        }
    }
    assert!(tally["accepted"] > 10 && tally["rejected"] > 10, "{tally:?}");
}

#[test]
fn ios() {
    agree_on(&[IOS, CISCO_POLICIES].concat(), Dialect::Ios);
}

#[test]
fn nx_os() {
    agree_on(&[NXOS, CISCO_POLICIES].concat(), Dialect::Nxos);
}

#[test]
fn junos() {
    agree_on(JUNOS, Dialect::Junos);
}
