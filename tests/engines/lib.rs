//! Made-up networks, and the comparison of cfglint's engines on them. The end-to-end tests,
//! `./dev engines` and the benchmark of failures share this.

mod compare;
pub mod fabric;
mod files;
pub mod network;
pub mod outside;
mod paths;
mod questions;
mod random;
mod totals;

pub use compare::{ENGINES, compare};
pub use files::Files;
pub use paths::{Path, Sample};
pub use questions::{Policy, subsets};
pub use random::Draft;
pub use totals::{Counts, Totals};
