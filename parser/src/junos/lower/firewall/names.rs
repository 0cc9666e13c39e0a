//! The names that filters accept for numbers, as `name=number`.

pub(super) const PROTOCOLS: &str = "hop-by-hop=0 icmp=1 igmp=2 ipip=4 tcp=6 egp=8 udp=17 ipv6=41 \
    routing=43 fragment=44 rsvp=46 gre=47 esp=50 ah=51 icmp6=58 icmpv6=58 no-next-header=59 \
    dstopts=60 ospf=89 pim=103 vrrp=112 sctp=132";

pub(super) const PORTS: &str = "afs=1483 bgp=179 biff=512 bootpc=68 bootps=67 cmd=514 \
    cvspserver=2401 dhcp=67 domain=53 eklogin=2105 ekshell=2106 exec=512 finger=79 ftp=21 \
    ftp-data=20 http=80 https=443 ident=113 imap=143 kerberos-sec=88 klogin=543 kpasswd=761 \
    krb-prop=754 krbupdate=760 kshell=544 ldap=389 ldp=646 login=513 mobileip-agent=434 \
    mobilip-mn=435 msdp=639 netbios-dgm=138 netbios-ns=137 netbios-ssn=139 nfsd=2049 nntp=119 \
    ntalk=518 ntp=123 pop3=110 pptp=1723 printer=515 radacct=1813 radius=1812 rip=520 rkinit=2108 \
    smtp=25 snmp=161 snmptrap=162 snpp=444 socks=1080 ssh=22 sunrpc=111 syslog=514 tacacs=49 \
    tacacs-ds=65 talk=517 telnet=23 tftp=69 timed=525 who=513 xdmcp=177 zephyr-clt=2103 \
    zephyr-hm=2104 zephyr-srv=2102";

pub(super) const ICMP_TYPES: &str = "echo-reply=0 unreachable=3 source-quench=4 redirect=5 \
    echo-request=8 router-advertisement=9 router-solicit=10 time-exceeded=11 parameter-problem=12 \
    timestamp=13 timestamp-reply=14 info-request=15 info-reply=16 mask-request=17 mask-reply=18";

pub(super) const ICMP6_TYPES: &str = "destination-unreachable=1 packet-too-big=2 time-exceeded=3 \
    parameter-problem=4 echo-request=128 echo-reply=129 membership-query=130 membership-report=131 \
    membership-termination=132 router-solicit=133 router-advertisement=134 neighbor-solicit=135 \
    neighbor-advertisement=136 redirect=137 router-renumbering=138 node-information-request=139 \
    node-information-reply=140";

pub(super) const ICMP_CODES: &str = "network-unreachable=0 host-unreachable=1 \
    protocol-unreachable=2 port-unreachable=3 fragmentation-needed=4 source-route-failed=5 \
    communication-prohibited-by-filtering=13 ttl-eq-zero-during-transit=0 \
    ttl-eq-zero-during-reassembly=1 redirect-for-network=0 redirect-for-host=1 ip-header-bad=0 \
    required-option-missing=1";

pub(super) const ICMP6_CODES: &str = "no-route-to-destination=0 administratively-prohibited=1 \
    address-unreachable=3 port-unreachable=4 ttl-eq-zero-during-transit=0 \
    ttl-eq-zero-during-reassembly=1 ip6-header-bad=0 unrecognized-next-header=1 \
    unrecognized-option=2";

pub(super) fn look_up(names: &'static str, name: &str) -> Option<&'static str> {
    names.split(' ').find_map(|entry| entry.strip_prefix(name)?.strip_prefix('='))
}
