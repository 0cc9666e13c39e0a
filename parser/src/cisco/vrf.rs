//! `vrf definition` and the older `ip vrf`.

use std::sync::LazyLock;

use super::config::Config;
use super::gaps::Scope;
use super::syntax::Meaning::{Gap, Ignore, Section};
use super::syntax::{Kind, Outcome, Statement, Table};

pub(super) static COMMANDS: LazyLock<Table> = LazyLock::new(|| {
    Table::new(&[&[
        ("address-family", Section(address_family)),
        // Exported routes go nowhere until some VRF imports them, and that line carries the gap.
        ("description, rd, route-target export, export map, vpn, maximum, mdt, snmp", Ignore),
        ("route-target, import", Gap("route leaking between VRFs", Scope::ROUTES)),
        ("route-replicate", Gap("route replication", Scope::ROUTES)),
        ("export ipv4|ipv6", Gap("route leaking into the global table", Scope::Everything)),
    ]])
});

pub(super) fn open(config: &mut Config, s: &mut Statement) -> Outcome {
    let vrf = Kind::Vrf.at(config.vrfs.index(s.name("a VRF name")?));
    if s.negated {
        config.gaps.delete(vrf, s.span);
        config.interfaces.leave_vrf(vrf.index);
    } else {
        s.opens.push(vrf);
    }
    Ok(())
}

fn address_family(_: &mut Config, s: &mut Statement) -> Outcome {
    s.opens.push(s.mode);
    s.remainder();
    Ok(())
}
