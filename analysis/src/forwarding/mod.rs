//! What becomes of packets: filters, longest-prefix forwarding, and sets of headers.

mod addresses;
mod filter;
mod headers;
mod longest;
mod packet;
mod sample;
mod source;
mod trace;
mod tracer;
mod walk;

pub(crate) use addresses::AddressSet;
pub(crate) use filter::{Denial, FilterId, Screening};
pub(crate) use headers::{HeaderSpace, Headers};
pub(crate) use longest::Tangled;
pub use packet::Packet;
pub(crate) use source::{Start, hosts};
pub(crate) use trace::{Branch, Entry, Fate, Next, Step, Trace};
pub(crate) use tracer::{Stride, takes_unasked, unanswered};
pub(crate) use walk::Walk;
