//! A network is described in IPv4. Its IPv6 twin has the same 32 bits, inside 2001:db8::/96.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::{IpNet, Ipv4Net};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    V4,
    V6,
}

impl Family {
    pub fn of(prefix: IpNet) -> Family {
        if prefix.addr().is_ipv4() { Family::V4 } else { Family::V6 }
    }

    pub fn address(self, address: Ipv4Addr) -> IpAddr {
        match self {
            Family::V4 => address.into(),
            Family::V6 => {
                Ipv6Addr::from_bits(0x2001_0db8 << 96 | u128::from(address.to_bits())).into()
            }
        }
    }

    /// The default route stays one.
    pub fn length(self, length: u8) -> u8 {
        if self == Family::V6 && length > 0 { 96 + length } else { length }
    }

    pub fn net(self, net: Ipv4Net) -> IpNet {
        let own = IpNet::new_assert(self.address(net.addr()), self.length(net.prefix_len()));
        if net.prefix_len() == 0 { own.trunc() } else { own }
    }

    /// Tells the names of its policies from the other family's.
    pub(super) fn suffix(self) -> &'static str {
        if self == Family::V6 { "-6" } else { "" }
    }
}
