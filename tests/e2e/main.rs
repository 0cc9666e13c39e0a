//! End-to-end tests: each writes a small network to a folder and runs the real program on it.

mod bad_input;
mod bgp;
mod cisco;
mod commands;
mod documented;
mod doubt;
mod filters;
mod fixing;
mod intent;
mod interior;
mod junos;
mod ospf;
mod output;
mod packets;
mod policy;
mod random;
mod reported;
mod rules;
mod server;
mod sessions;
mod settings;
mod statics;
mod stored;
mod support;
mod tiramisu;
mod topology;
