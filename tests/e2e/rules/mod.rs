//! The lints: for each, what it finds and the near misses that it leaves alone.

mod bgp_session_mismatch;
mod blackhole;
mod duplicate_address;
mod duplicate_router_id;
mod forwarding_loop;
mod host_bits;
mod inactive_aggregate;
mod inactive_network;
mod incomplete_ibgp_mesh;
mod missing_bgp_policy;
mod missing_trunk_vlan;
mod ospf_mismatch;
mod overlapping_subnets;
mod own_prefix_accepted;
mod pages;
mod random_loops;
mod route_leak;
mod shadowed_entry;
mod shadowed_fixes;
mod shadowed_random;
mod silencing;
mod undefined_reference;
mod unresolved_next_hop;
mod unused_allow;
mod unused_definition;
