//! BGP (RFC 4271), with route reflection (RFC 4456) and additional paths (RFC 7911).

mod decision;
mod exchange;
mod import;
mod originate;
mod path;
mod session;
mod speaker;

pub(crate) use decision::Step;
pub(crate) use exchange::Loss;
pub(crate) use path::{Path, Source};
pub(crate) use session::{Down, Session, Sessions};
pub(crate) use speaker::State;
