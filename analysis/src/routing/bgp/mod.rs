//! BGP (RFC 4271), with route reflection (RFC 4456), confederations (RFC 5065) and additional paths
//! (RFC 7911).

mod advertise;
mod decision;
mod exchange;
mod forced;
mod import;
mod install;
mod judge;
mod leak;
mod link_local;
mod multipath;
mod originate;
mod path;
mod session;
mod speaker;
mod withhold;

pub(crate) use advertise::{Offer, Sent};
pub(crate) use decision::Step;
pub(crate) use exchange::{ALIASED, Loss, Update};
pub(crate) use forced::{Intake, Ties};
pub(crate) use import::MIXED_FAMILIES;
pub(crate) use install::Uninstalled;
pub(crate) use judge::BETWEEN_TABLES;
pub(crate) use leak::Unleaked;
pub(crate) use link_local::own_next_hop;
pub(crate) use originate::Unoriginated;
pub(crate) use path::{Path, Source};
pub(crate) use session::{BGP_PORT, Down, Session, Sessions, agree};
pub(crate) use speaker::State;
pub(crate) use withhold::barriers;
