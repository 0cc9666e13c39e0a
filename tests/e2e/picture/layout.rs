//! Networks of many shapes and sizes. Each drawing is checked for overlaps as it is read.

use std::fmt::Write;

use crate::support::{Folder, assert_has};

/// Routers `r0` and up, in OSPF. The last has the LAN 10.255.0.0/24.
fn network(count: usize, links: &[(usize, usize)], sessions: &[(usize, usize)]) -> Folder {
    let both_ways = |pairs: &[(usize, usize)]| {
        let pairs = pairs.iter().enumerate();
        pairs
            .flat_map(|(number, &(a, b))| [(number, 1, a, b), (number, 2, b, a)])
            .collect::<Vec<_>>()
    };
    let loopback = |router| format!("10.254.{}.{}", router / 200, router % 200 + 1);
    let port = |name: &str, address: &str, mask| {
        format!("interface {name}\n ip address {address} 255.255.255.{mask}\n")
    };
    let start = |router| {
        format!("//- r{router}.cfg\nhostname r{router}\n")
            + &port("Loopback0", &loopback(router), 255)
    };
    let mut configs: Vec<_> = (0..count).map(start).collect();
    configs[count - 1] += &port("GigabitEthernet1/0", "10.255.0.1", 0);
    for (number, host, near, _) in both_ways(links) {
        let address = format!("10.{}.{}.{host}", number / 250, number % 250);
        configs[near] += &port(&format!("GigabitEthernet0/{number}"), &address, 252);
    }
    configs.iter_mut().for_each(|config| {
        *config += "router ospf 1\n network 10.0.0.0 0.255.255.255 area 0\nrouter bgp 1\n"
    });
    for (_, _, near, far) in both_ways(sessions) {
        let far = loopback(far);
        writeln!(
            configs[near],
            " neighbor {far} remote-as 1\n neighbor {far} update-source Loopback0"
        )
        .unwrap();
    }
    Folder::new(&configs.concat())
}

/// A tree, with `extra` more links, some of them parallel.
fn random_links(random: &mut fastrand::Rng, count: usize, extra: usize) -> Vec<(usize, usize)> {
    let routers = (1..count).chain((0..extra).map(|at| 1 + at * 7 % (count - 1)));
    routers.map(|router| (random.usize(router.saturating_sub(12)..router), router)).collect()
}

#[test]
fn nothing_overlaps_in_random_networks() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let count = random.usize(2..if seed % 4 == 0 { 45 } else { 12 });
        let [extra, sessions] = [2 * count, count].map(|most| random.usize(..most));
        let links = random_links(&mut random, count, extra);
        let sessions = &random_links(&mut random, count, 0)[..sessions];
        let failed = random.usize(..links.len());
        let options =
            format!("--from r0 --to 10.255.0.0/24 --fail r{}:Gi0/{failed}", links[failed].0);
        let drawing = network(count, &links, sessions).draw(&options);
        assert_eq!((drawing.box_count(), drawing.wires("failed").len()), (count, 1), "seed {seed}");
    }
}

#[test]
fn a_large_network_keeps_its_path_and_loses_its_details() {
    let network = network(200, &random_links(&mut fastrand::Rng::with_seed(1), 200, 60), &[]);
    let drawing = network.draw("--from r0 --to 10.255.0.0/24");
    let caption = drawing.caption();
    let hops = caption.split("Path:").nth(1).unwrap().matches('→').count();
    assert_eq!((drawing.box_count(), drawing.wires("path").len()), (200, hops));
    assert_eq!(drawing.rows("r100"), "r100");
    assert_eq!(drawing.rows("r199"), "r199 | 10.255.0.0/24 | delivered");
    assert_eq!(drawing.0, network.run("graph --from r0 --to 10.255.0.0/24").stdout);
}

#[test]
fn the_routers_of_a_fabric_share_boxes() {
    let links: Vec<_> = (0..4).flat_map(|spine| (4..80).map(move |leaf| (spine, leaf))).collect();
    let network = network(80, &links, &[]);
    let drawing = network.draw("--from r4 --to 10.255.0.0/24");
    assert_eq!(drawing.boxes("router"), ["r0", "r1 and 2 more", "r10 and 73 more", "r4", "r79"]);
    assert_eq!(drawing.wires("path"), ["r0-r4", "r0-r79"]);
    assert_has(&drawing.wire("link", "r1 and 2 more-r10 and 73 more").0, "×222");
    let dot = network.run("graph --to 10.255.0.0/24 --format dot").stdout;
    assert_eq!(dot.matches(" -> ").count(), links.len());
}

#[test]
fn a_full_mesh_is_thinned_out_and_the_caption_says_so() {
    let mesh: Vec<_> = (0..8).flat_map(|a| (0..a).map(move |b| (b, a))).collect();
    let line: Vec<_> = (1..8).map(|router| (router - 1, router)).collect();
    let drawing = network(8, &line, &mesh).draw("--to 10.255.0.0/24");
    assert_has(&drawing.caption(), "Sessions drawn, iBGP or multihop: 0 of 28.");
}

#[test]
fn routers_with_no_links_are_drawn_too() {
    for count in [1, 30] {
        assert_eq!(network(count, &[], &[]).draw("--to 10.255.0.0/24").box_count(), count);
    }
}
