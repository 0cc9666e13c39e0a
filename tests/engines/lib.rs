//! Made-up networks, and the comparison of cfglint's engines on them. The end-to-end tests,
//! `./dev engines` and the benchmark of failures share this.

mod compare;
mod files;
pub mod network;
mod questions;
mod random;
mod totals;

pub use compare::{ENGINES, compare};
pub use files::Files;
pub use questions::Policy;
pub use totals::{Counts, Totals};
