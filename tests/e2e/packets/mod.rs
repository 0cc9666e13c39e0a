//! The policies about a packet's path, and failed devices.

mod consistent;
mod devices;
mod disjoint;
mod lengths;
mod prefer;
mod random;
mod waypoint;

use serde_json::Value;

use crate::support::{Folder, Lab};

/// Two equal ways from a to d's LAN: by b, and by c.
fn square(junos: &str) -> Lab {
    Lab::new("a-b a-c b-d c-d").junos(junos).lans("ad").ospf("abcd")
}

/// Two routers in each of `layers` layers, each joined to both of the next. Router `r0-0` has
/// 2^(`layers` - 2) equal paths to the LAN of the last layer's first router, 10.200.0.0/24.
fn ladder(layers: usize) -> Folder {
    let folder = Folder::new("");
    for (layer, side) in (0..layers).flat_map(|layer| [(layer, 0), (layer, 1)]) {
        let mut config = format!("hostname r{layer}-{side}\n");
        let mut port = |number, address: String, mask| {
            config +=
                &format!("interface Gi0/{number}\n ip address {address} 255.255.255.{mask}\n");
        };
        for far in 0..2 {
            if layer + 1 < layers {
                port(1 + far, format!("10.{layer}.{}.1", 2 * side + far), 252);
            }
            if layer > 0 {
                port(3 + far, format!("10.{}.{}.2", layer - 1, 2 * far + side), 252);
            }
        }
        if (layer + 1, side) == (layers, 0) {
            port(0, "10.200.0.1".into(), 0);
        }
        config += "router ospf 1\n network 10.0.0.0 0.255.255.255 area 0\n";
        folder.write(&format!("r{layer}-{side}.cfg"), config);
    }
    folder
}

/// A config for the switch `name`, with all its ports in one VLAN.
fn switch(name: &str) -> String {
    format!("hostname {name}\ninterface range Gi0/1 - 4\n switchport mode access\n")
}

/// All that is said of the last assertion, which is violated.
#[track_caller]
fn told(network: &Folder) -> String {
    network.told("assertion-violated")
}

fn counterexample(network: &Folder) -> Value {
    network.check()["assertions"][0]["counterexample"].clone()
}

/// The lines that make an IOS router drop `traffic` as it arrives on port `port`.
fn deny(traffic: &str, port: u32) -> String {
    format!(
        "ip access-list extended GUARD; deny {traffic}; permit ip any any
         interface GigabitEthernet0/{port}; ip access-group GUARD in"
    )
}
