//! The names that ACLs have for protocols, ports and ICMP messages.

use std::sync::LazyLock;

/// A name, a number, and for some ICMP messages a code.
pub(super) type Names = LazyLock<Vec<(&'static str, (u16, Option<u16>))>>;

/// Reads `name=number` and `name=type/code`.
fn table(text: &'static str) -> Vec<(&'static str, (u16, Option<u16>))> {
    let row = |row: &'static str| {
        let (name, value) = row.split_once('=')?;
        let (number, code) = value.split_once('/').unwrap_or((value, ""));
        Some((name, (number.parse().ok()?, code.parse().ok())))
    };
    text.split_whitespace().filter_map(row).collect()
}

pub(super) static PROTOCOLS: Names = LazyLock::new(|| {
    table(
        "tcp=6 udp=17 icmp=1 igmp=2 ipinip=4 igrp=9 gre=47 esp=50 ahp=51 eigrp=88 ospf=89 nos=94
        pim=103 pcp=108 sctp=132 hbh=0",
    )
});

pub(super) static PORTS: Names = LazyLock::new(|| {
    table(
        "echo=7 discard=9 daytime=13 chargen=19 ftp=21 ftp-data=20 ssh=22 telnet=23 smtp=25 time=37
        nameserver=42 whois=43 tacacs=49 tacacs-ds=65 domain=53 bootps=67 bootpc=68 tftp=69
        gopher=70 finger=79 www=80 http=80 hostname=101 pop2=109 pop3=110 sunrpc=111 ident=113
        nntp=119 ntp=123 msrpc=135 netbios-ns=137 netbios-dgm=138 netbios-ss=139 snmp=161
        snmptrap=162 xdmcp=177 bgp=179 irc=194 dnsix=195 mobile-ip=434 https=443 pim-auto-rp=496
        isakmp=500 exec=512 biff=512 login=513 who=513 cmd=514 syslog=514 lpd=515 talk=517 rip=520
        ripv6=521 uucp=540 klogin=543 kshell=544 drip=3949 non500-isakmp=4500 onep-plain=15001
        onep-tls=15002",
    )
});

pub(super) static ICMP: Names = LazyLock::new(|| {
    table(
        "echo=8 echo-reply=0 unreachable=3 net-unreachable=3/0 host-unreachable=3/1
        protocol-unreachable=3/2 port-unreachable=3/3 packet-too-big=3/4 source-route-failed=3/5
        network-unknown=3/6 host-unknown=3/7 host-isolated=3/8 dod-net-prohibited=3/9
        dod-host-prohibited=3/10 net-tos-unreachable=3/11 host-tos-unreachable=3/12
        administratively-prohibited=3/13 host-precedence-unreachable=3/14
        precedence-unreachable=3/15 source-quench=4 redirect=5 net-redirect=5/0 host-redirect=5/1
        net-tos-redirect=5/2 host-tos-redirect=5/3 alternate-address=6 router-advertisement=9
        router-solicitation=10 time-exceeded=11 ttl-exceeded=11/0 reassembly-timeout=11/1
        parameter-problem=12 general-parameter-problem=12/0 option-missing=12/1
        no-room-for-option=12/2 timestamp-request=13 timestamp-reply=14 information-request=15
        information-reply=16 mask-request=17 mask-reply=18 traceroute=30 conversion-error=31
        mobile-redirect=32",
    )
});

pub(super) static ICMPV6: Names = LazyLock::new(|| {
    table(
        "echo-request=128 echo-reply=129 unreachable=1 no-route=1/0 no-admin=1/1 beyond-scope=1/2
        destination-unreachable=1/3 port-unreachable=1/4 source-policy=1/5 reject-route=1/6
        packet-too-big=2 time-exceeded=3 hop-limit=3/0 reassembly-timeout=3/1 parameter-problem=4
        header=4/0 next-header=4/1 parameter-option=4/2 mld-query=130 mld-report=131
        mld-reduction=132 router-solicitation=133 router-advertisement=134 nd-ns=135 nd-na=136
        redirect=137 router-renumbering=138",
    )
});
