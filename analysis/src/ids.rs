//! Dense ids. Devices are numbered in order of name, so every id is independent of file order.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        index_vec::define_index_type! { $(#[$doc])* pub(crate) struct $name = u32; }
    )*};
}

ids! {
    DeviceId
    /// One VRF of one device.
    NodeId
    InterfaceId
    /// One end of a BGP session.
    PeerId
    OspfId
    IsisId
    /// An EIGRP or RIP process.
    VectorId
    /// A prefix that some device could have a route for.
    PrefixId
    /// A link or a device that can fail.
    FaultId
}

/// A process of any interior protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ProcessId {
    Ospf(OspfId),
    Isis(IsisId),
    Vector(VectorId),
}

macro_rules! process_kinds {
    ($($kind:ident($id:ident))*) => {$(
        impl From<$id> for ProcessId {
            fn from(id: $id) -> ProcessId {
                ProcessId::$kind(id)
            }
        }
    )*};
}

process_kinds! { Ospf(OspfId) Isis(IsisId) Vector(VectorId) }
