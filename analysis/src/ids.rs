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
    /// An OSPF process.
    ProcessId
    /// A prefix that some device could have a route for.
    PrefixId
}
