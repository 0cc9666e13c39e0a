//! Interfaces, VRFs and static routes.

use super::*;
use crate::model::{Action, Attribute, Family, InterfaceKind, StaticTarget};

#[test]
fn addresses_come_primary_first() {
    let device = device(
        "int g0/1\n ipv6 address fe80::1 link-local\n ipv6 address 2001:db8::1/64\n \
         ip address 10.1.0.1 255.255.0.0 secondary\n ip address 10.0.0.1 255.255.0.0\n",
    );
    let expected = ["10.0.0.1/16", "10.1.0.1/16", "2001:db8::1/64", "fe80::1/64"];
    assert_eq!(addresses(&device, "GigabitEthernet0/1"), expected);
    assert!(device.interfaces[0].proxy_arp);
    assert_eq!(device.behaviour.not_forwarded[0].value, Family::V6);
}

#[test]
fn a_change_of_vrf_removes_the_address() {
    let device =
        device("ip vrf A\nint lo0\n ip address 10.0.0.1 255.0.0.0\n ip vrf forwarding A\n");
    assert_eq!((device.interfaces[0].vrf, device.interfaces[0].addresses.len()), (1, 0));
}

#[test]
fn subinterfaces_have_a_parent_and_a_tag() {
    let device = device("int te1/1.5\n encap dot1q 50\nint te1/1.6\n encap dot1q 60 native\n");
    let kinds: Vec<_> = device.interfaces.iter().map(|interface| interface.kind).collect();
    let sub = |tag| InterfaceKind::Sub { parent: 0, tag };
    assert_eq!(kinds, [InterfaceKind::Port, sub(Some(50)), sub(None)]);
}

#[test]
fn switch_ports() {
    let device = device(
        "int range gi0/1 - 2\n sw mode trunk\n sw trunk native vlan 12\n \
         sw trunk allowed vlan 10-15\n \
         sw trunk allowed vlan add 16,30\n sw trunk allowed vlan remove 14\n \
         channel-group 1 mode on\nint gi0/3\n sw access vlan 7\nint gi0/4\nint gi0/5\n \
         no switchport\n",
    );
    let vlans = |name| interface(&device, name).switching.clone().map(|s| (s.untagged, s.tagged));
    assert_eq!(vlans("Port-channel1"), Some((Some(12), vec![10..=11, 13..=13, 15..=16, 30..=30])));
    assert_eq!(vlans("GigabitEthernet0/3"), Some((Some(7), vec![])));
    assert_eq!(vlans("GigabitEthernet0/4"), Some((Some(1), vec![])));
    assert_eq!(vlans("GigabitEthernet0/5"), None);
    assert_eq!(interface(&device, "GigabitEthernet0/2").bundle, Some(2));
}

#[test]
fn each_vlan_is_off_until_its_own_cause_is_undone() {
    let ports = "int vlan 15\nint g1\n sw mode trunk\n sw trunk allowed vlan 14-16\n";
    let cases: [(_, &[u16]); 12] = [
        ("vlan 10-20; shutdown", &[]),
        ("vlan 10-20; shutdown;vlan 15; no shutdown", &[15]),
        ("vlan 15;name X;sh;vlan 16;shut;vlan 10-15;no shut", &[14, 15]),
        ("vlan 15; shutdown; state active", &[14, 16]),
        ("vlan 15; state suspend; no shutdown", &[14, 16]),
        ("vlan 14-16; state suspend;vlan 15; state active;vlan 16; no state", &[15, 16]),
        ("vlan 14-16; shutdown; state suspend;no vlan 15;vlan 15", &[15]),
        ("vlan 15;no vlan 15", &[14, 16]),
        ("no vlan 14-15;int g2; sw access vlan 15", &[15, 16]),
        ("shutdown vlan 15", &[14, 16]),
        ("vlan 15; shutdown;no shutdown vlan 15", &[14, 15, 16]),
        ("vlan 15;line vty 0; shutdown", &[14, 15, 16]),
    ];
    for (lines, live) in cases {
        let device = device(&format!("{ports}{}\n", lines.replace(';', "\n")));
        let tagged = device.interfaces[1].switching.clone().unwrap().tagged;
        assert_eq!(tagged.into_iter().flatten().collect::<Vec<_>>(), live, "{lines}");
        assert_eq!(device.interfaces[0].shutdown.is_none(), live.contains(&15), "{lines}");
    }
}

#[test]
fn gateway_addresses() {
    let device = device(
        "int vlan 7\n standby ip 10.0.0.1\n standby priority 120\n vrrp 2 address-family ipv4\n  \
         address 10.0.0.2 primary\n  exit-vrrp\n vrrp 3 ip 10.0.0.3\n vrrp 3 shutdown\n",
    );
    let svi = &device.interfaces[0];
    let found: Vec<_> =
        svi.virtual_addresses.iter().map(|v| (v.address.to_string(), v.priority)).collect();
    assert_eq!(found, [("10.0.0.1".into(), None), ("10.0.0.2".into(), Some(100))]);
    assert_eq!((svi.kind, svi.shutdown), (InterfaceKind::Vlan(7), None));
}

/// The priority of each virtual address, after these lines on an interface.
#[track_caller]
fn priorities(lines: &str) -> Vec<Option<u8>> {
    let device = device(&format!("int g1\n{}\n", lines.replace(';', "\n")));
    device.interfaces[0].virtual_addresses.iter().map(|address| address.priority).collect()
}

#[test]
fn a_deleted_gateway_group_starts_again_from_its_defaults() {
    for (protocol, plain, preempting) in
        [("standby", None, Some(100)), ("vrrp", Some(100), Some(100)), ("glbp", None, None)]
    {
        let old = "G ip 10.0.0.9;G priority 7;G preempt;G track 1";
        for undo in ["no G", "default int g1;int g1", "no int g1;int g1"] {
            let after = |new| {
                priorities(&format!("{old};{undo};{new}").replace('G', &format!("{protocol} 1")))
            };
            assert_eq!(after(""), []);
            assert_eq!(after("G ip 10.0.0.1"), [plain], "{protocol}, {undo}");
            assert_eq!(after("G ip 10.0.0.1;G preempt"), [preempting], "{protocol}, {undo}");
        }
    }
    assert_eq!(gaps("int g1\n standby 1 ip\ndefault int g1\n"), []);
}

#[test]
fn a_priority_is_uncertain_while_anything_is_tracked() {
    let group =
        "standby ip 10.0.0.1;standby preempt;standby track 1 decrement 5;standby track se0 9";
    let after = |lines| priorities(&format!("{group};{lines}"));
    assert_eq!(after("no standby track 1"), [None]);
    assert_eq!(after("no standby track Serial 0"), [None]);
    assert_eq!(after("no standby follow"), [None]);
    assert_eq!(after("no standby track 1;no standby track Serial 0"), [Some(100)]);
}

#[test]
fn static_routes() {
    let device = device(
        "int gi0/1\nip route 10.1.0.0 255.255.0.0 10.0.0.2 200 tag 7 name x\n\
         ip route 10.2.0.0 255.255.0.0 gi 0/1 10.0.0.2\nip route vrf A 0.0.0.0 0.0.0.0 null 0\n\
         ip route 10.3.0.0 255.255.0.0 Null0 255\n",
    );
    let address = net("10.0.0.2/32").addr();
    let [first, second] = &device.vrfs[0].statics[..] else { panic!("two routes are usable") };
    assert_eq!(first.target, StaticTarget::Address { address, recursive: true });
    assert_eq!(
        (first.distance, &first.attributes[..]),
        (200, &[Action::Set(Attribute::Tag, 7)][..])
    );
    assert_eq!(second.target, StaticTarget::Interface { interface: 0, gateway: Some(address) });
    assert_eq!(device.vrfs[1].statics[0].target, StaticTarget::Discard);
}

#[test]
fn a_device_that_does_not_route_uses_its_default_gateway() {
    let gateway = "ip default-gateway 10.0.0.1\n";
    assert!(device(gateway).vrfs[0].statics.is_empty());
    let host = device(&format!("no ip routing\n{gateway}"));
    assert_eq!(host.behaviour.not_forwarded[0].value, Family::V4);
    assert_eq!(host.vrfs[0].statics[0].prefix, net("0.0.0.0/0"));
}
