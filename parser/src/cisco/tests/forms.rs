//! The same config, stored or typed in different ways.

use super::*;

pub const RICH: &str = include_str!("rich.cfg");

/// The device without its spans.
#[track_caller]
fn shape(text: &str) -> String {
    let spans =
        regex::bytes::RegexBuilder::new("start: [0-9]+, end: [0-9]+").unicode(false).build();
    let printed = format!("{:?}", device(text));
    String::from_utf8(spans.unwrap().replace_all(printed.as_bytes(), b"").into()).unwrap()
}

pub fn stored_forms() -> Vec<String> {
    let each = |change: fn(&str) -> String| RICH.lines().map(change).collect::<String>();
    vec![
        each(|line| format!("{line}\r\n")),
        each(|line| format!("{}\n", line.trim())),
        each(|line| format!("{}\n", line.trim().trim_start_matches('!'))),
        each(|line| format!("    {line}\n")),
        each(|line| format!("{}\n", line.replace(' ', "\t"))).replace("hold\tdown", "hold"),
        each(|line| format!("{}\n", line.replacen("  ", " ", 1))),
        each(|line| format!(" --More-- \x08\x08\x08   \x08\x08\x08{line}\n")),
        each(|line| format!("\x1b[7m--More--\x1b[m\r\x1b[K{line}\n")),
        each(|line| format!(" --More--         {line}\n")),
        each(|line| format!("quince(config)#{}\n", line.trim())),
        format!("\u{feff}r#show clock\n12:00\nr#sh run\nBuilding configuration...\n{RICH}r#"),
    ]
}

#[test]
fn layout_changes_nothing() {
    for form in stored_forms() {
        assert_eq!(shape(&form), shape(RICH), "{form}");
    }
}

#[test]
fn a_typed_session_means_what_the_router_would_print() {
    let typed = "conf t\nhost r1\nint gi0/1\nip add 10.9.9.9 255.0.0.0\nshut\nip nat inside\nexit\n\
        ROUTER OSPF 1\nnet 10.0.0.0 0.0.0.255 a 0\nnet 10.5.0.0 0.0.0.255 a 5\npass gi 0/1\n\
        int GigabitEthernet 0/1\nlogging event link-status\nIP ADD 10.0.0.1 255.255.255.0\n\
        no shut\n\
        no ip nat inside\nip route 0.0.0.0 0.0.0.0 10.0.0.9\nno ip route 0.0.0.0 0.0.0.0 10.0.0.9\n\
        router ospf 1\nno net 10.5.0.0 0.0.0.255 a 5\nrouter bgp 1\nnei 10.0.0.2 remote 2\n\
        no nei 10.0.0.2\nend\nwr\nBuilding configuration...\n[OK]\n";
    let printed = "hostname r1\ninterface GigabitEthernet0/1\n ip address 10.0.0.1 255.255.255.0\n\
        router ospf 1\n passive-interface GigabitEthernet0/1\n network 10.0.0.0 0.0.0.255 area 0\n\
        router bgp 1\n";
    assert_eq!(gaps(typed), []);
    assert_eq!(shape(&typed.replace("ip nat inside", "cdp enable")), shape(printed));
}

#[test]
fn banners_hide_their_text() {
    for (open, close) in [("^CC", "^C"), ("\x03", "\x03"), ("#", "bye#"), ("§", "§")] {
        let text = format!("banner login {open}\ninterface Lo9\nend\n{close}\ninterface Lo1\n");
        assert_eq!(
            device(&text).interfaces.iter().map(|i| &i.name).collect::<Vec<_>>(),
            ["Loopback1"]
        );
    }
    assert_eq!(device("banner motd #hello#\ninterface Lo1\n").interfaces.len(), 1);
    assert_eq!(gaps("banner motd #\ninterface Lo1\n"), [("banner motd #", Reach::EVERYTHING)]);
}

#[test]
fn a_capture_without_end_is_cut_off() {
    let text = "Current configuration : 99 bytes\ninterface Lo1\n ip address 10.0.";
    assert_eq!(parse(text).errors.len(), 1);
    assert_eq!(gaps(text), [("ip address 10.0.", Reach::EVERYTHING)]);
}

#[test]
fn comments_know_their_interface_and_next_statement() {
    let text = "! cfglint: a\ninterface Lo1\n ! cfglint: b\n! cfglint: c\n shutdown ! cfglint: d\n \
        ! cfglint: e\n! cfglint: f\n! other\nhostname x\n! cfglint: g";
    let found: Vec<_> = (parse(text).comments.into_iter())
        .map(|c| (at(text, c.span), c.interface.is_some(), c.next_statement.map(|s| at(text, s))))
        .collect();
    let block = "interface Lo1\n ! cfglint: b\n! cfglint: c\n shutdown";
    let expected = [
        ("cfglint: a", false, Some(block)),
        ("cfglint: b", true, Some("shutdown")),
        ("cfglint: c", true, Some("shutdown")),
        ("cfglint: d", true, Some("shutdown")),
        ("cfglint: e", true, Some("hostname x")),
        ("cfglint: f", false, Some("hostname x")),
        ("cfglint: g", false, None),
    ];
    assert_eq!(found, expected);
}

#[track_caller]
fn check_sound(text: &str) {
    let parsed = parse(text);
    let spans = (parsed.classes.iter().map(|class| class.span))
        .chain(parsed.errors.iter().map(|error| error.span))
        .chain(parsed.device.gaps.iter().map(|gap| gap.span));
    for span in spans {
        let part = text.get(span.range()).unwrap_or_else(|| panic!("{span:?} in {text}"));
        assert!(!part.is_empty() && part == part.trim() && !part.contains('\n'), "{part:?}");
    }
    let mut classed: Vec<_> = parsed.classes.iter().map(|class| class.span.start).collect();
    classed.dedup();
    let statements = text.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('!'));
    assert!(classed.len() >= statements.count(), "a line has no class in {text}");
}

/// The rich config cut off at each character, and with each line and word lost or changed.
pub fn damaged() -> impl Iterator<Item = String> {
    let ends = (0..RICH.len()).filter(|&end| RICH.is_char_boundary(end));
    let changes = RICH.lines().flat_map(|line| {
        let whole = [String::new(), format!("{line}\nno {line}\n")];
        let words = line.split_whitespace().skip(1).flat_map(move |word| {
            ["99999999999999999999", "é", "0"].map(|other| line.replacen(word, other, 1) + "\n")
        });
        whole.into_iter().chain(words).map(move |new| RICH.replacen(&format!("{line}\n"), &new, 1))
    });
    ends.map(|end| RICH[..end].to_owned()).chain(changes)
}

#[test]
fn any_damage_leaves_sound_spans() {
    damaged().for_each(|text| check_sound(&text));
}
