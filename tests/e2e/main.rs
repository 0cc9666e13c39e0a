//! End-to-end tests: each writes a small network to a folder and runs the real program on it.

mod bad_input;
mod bgp;
mod commands;
mod documented;
mod doubt;
mod filters;
mod intent;
mod ospf;
mod random;
mod server;
mod sessions;
mod statics;
mod support;
mod tiramisu;
mod topology;
