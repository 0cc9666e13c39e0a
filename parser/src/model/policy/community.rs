//! BGP communities: standard (RFC 1997), extended (RFC 4360) and large (RFC 8092).

use std::fmt;
use std::net::Ipv4Addr;

use crate::model::Pattern;
use crate::values;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Community {
    Standard(u32),
    Large(u32, u32, u32),
    /// The eight bytes of RFC 4360.
    Extended(u64),
}

/// The first byte of an extended community: what its administrator field holds (RFC 5668).
const TWO_BYTE_AS: u8 = 0;
const IPV4_ADDRESS: u8 = 1;
const FOUR_BYTE_AS: u8 = 2;
const NOT_TRANSITIVE: u8 = 0x40;

/// The second byte: what it is for.
const ROUTE_TARGET: u8 = 2;
const SITE_OF_ORIGIN: u8 = 3;

/// Kinds that are told by both bytes: a link's bandwidth, and the colour of RFC 9012.
const NAMED_TYPES: [(&str, u16); 2] = [("bandwidth", 0x0004), ("color", 0x030B)];

impl Community {
    pub const NO_EXPORT: Community = Community::Standard(0xFFFF_FF01);
    pub const NO_ADVERTISE: Community = Community::Standard(0xFFFF_FF02);
    pub const NO_EXPORT_SUBCONFED: Community = Community::Standard(0xFFFF_FF03);
    /// RFC 8326.
    pub const GRACEFUL_SHUTDOWN: Community = Community::Standard(0xFFFF_0000);

    /// Reads any kind, as it is displayed.
    pub(crate) fn from_text(word: &str) -> Option<Community> {
        let (kind, rest) = word.split_once(':')?;
        match (kind, kind.strip_prefix("0x")) {
            ("target", _) => Community::route_target(rest),
            ("origin", _) => Community::site_of_origin(rest),
            (_, Some(digits)) => {
                let kind = u16::from_str_radix(digits, 16).ok()?;
                Community::of_type(&kind.to_string(), &rest.replace('L', ""))
            }
            _ if NAMED_TYPES.iter().any(|(name, _)| *name == kind) => {
                Community::of_type(kind, rest)
            }
            _ => values::community(word),
        }
    }

    /// Reads `AS:N` or `ADDRESS:N`. An AS is a four-byte one if it needs to be, or ends in `L`.
    pub fn route_target(word: &str) -> Option<Community> {
        Community::extended(ROUTE_TARGET, word)
    }

    /// The same, for a site of origin.
    pub fn site_of_origin(word: &str) -> Option<Community> {
        Community::extended(SITE_OF_ORIGIN, word)
    }

    pub(crate) fn extended(subtype: u8, word: &str) -> Option<Community> {
        let (administrator, number) = word.split_once(':')?;
        let plain = administrator.strip_suffix('L');
        let (form, owner) = match values::ipv4(administrator) {
            Some(address) => (IPV4_ADDRESS, address.into()),
            None => match values::as_number(plain.unwrap_or(administrator))? {
                asn @ ..=0xFFFF if plain.is_none() => (TWO_BYTE_AS, asn),
                asn => (FOUR_BYTE_AS, asn),
            },
        };
        Community::packed(u16::from_be_bytes([form, subtype]), owner, number)
    }

    /// The same, with its first two bytes given as a number or by name.
    pub(crate) fn of_type(name: &str, word: &str) -> Option<Community> {
        let named = NAMED_TYPES.iter().find(|(known, _)| *known == name);
        let kind = named.map(|&(_, kind)| kind).or(name.parse().ok())?;
        let (administrator, number) = word.split_once(':')?;
        let address = values::ipv4(administrator).map(u32::from);
        Community::packed(kind, address.or(values::number(administrator))?, number)
    }

    fn packed(kind: u16, owner: u32, number: &str) -> Option<Community> {
        let (number, width) =
            (u64::from(values::number(number)?), number_width(kind.to_be_bytes()[0]));
        let value = u64::from(owner) << width | number;
        (number >> width == 0 && value >> 48 == 0)
            .then_some(Community::Extended(u64::from(kind) << 48 | value))
    }

    pub fn is_route_target(self) -> bool {
        self.subtype() == Some(ROUTE_TARGET)
    }

    pub fn is_site_of_origin(self) -> bool {
        self.subtype() == Some(SITE_OF_ORIGIN)
    }

    /// Of an extended community in one of the three forms that name an administrator.
    fn subtype(self) -> Option<u8> {
        let Community::Extended(bytes) = self else { return None };
        let [form, subtype, ..] = bytes.to_be_bytes();
        (form <= FOUR_BYTE_AS).then_some(subtype)
    }

    /// Its text, unless the spelling is for another kind of community.
    pub fn spelled(self, spelling: Spelling) -> Option<impl fmt::Display> {
        let is_covered = match self {
            Community::Standard(_) => matches!(spelling, Spelling::Pairs | Spelling::Decimal),
            Community::Large(..) => spelling == Spelling::Large,
            Community::Extended(_) => spelling == Spelling::Extended,
        };
        is_covered.then_some(Spelled(self, spelling))
    }
}

fn number_width(form: u8) -> u32 {
    if matches!(form & !NOT_TRANSITIVE, IPV4_ADDRESS | FOUR_BYTE_AS) { 16 } else { 32 }
}

/// Writes the last six bytes. `mark` follows a four-byte AS.
fn write_administered(f: &mut fmt::Formatter<'_>, bytes: u64, mark: &str) -> fmt::Result {
    let (form, value) = ((bytes >> 56) as u8, bytes & 0xFFFF_FFFF_FFFF);
    let width = number_width(form);
    let (owner, number) = ((value >> width) as u32, value & ((1 << width) - 1));
    match form {
        IPV4_ADDRESS => write!(f, "{}:{number}", Ipv4Addr::from(owner)),
        FOUR_BYTE_AS => write!(f, "{owner}{mark}:{number}"),
        _ => write!(f, "{owner}:{number}"),
    }
}

impl fmt::Display for Community {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Community::Standard(value) => write!(f, "{}:{}", value >> 16, value & 0xFFFF),
            Community::Large(a, b, c) => write!(f, "large:{a}:{b}:{c}"),
            Community::Extended(bytes) => {
                match self.subtype() {
                    Some(ROUTE_TARGET) => f.write_str("target:")?,
                    Some(SITE_OF_ORIGIN) => f.write_str("origin:")?,
                    _ => match NAMED_TYPES.iter().find(|(_, kind)| u64::from(*kind) == bytes >> 48)
                    {
                        Some((name, _)) => write!(f, "{name}:")?,
                        None => write!(f, "{:#06x}:", bytes >> 48)?,
                    },
                }
                write_administered(f, bytes, "L")
            }
        }
    }
}

/// A way to write one kind of community for a regular expression, other than its usual text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spelling {
    /// `1:2`, and the well-known ones by name: `no-export`.
    Pairs,
    /// The same, but each of the others as one number: `65538`.
    Decimal,
    /// `1:2:3`.
    Large,
    /// `RT:1:2`, `SoO:1:2`.
    Extended,
}

struct Spelled(Community, Spelling);

impl fmt::Display for Spelled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Community::Standard(0) => f.write_str("internet"),
            Community::NO_EXPORT => f.write_str("no-export"),
            Community::NO_ADVERTISE => f.write_str("no-advertise"),
            Community::NO_EXPORT_SUBCONFED => f.write_str("local-AS"),
            Community::GRACEFUL_SHUTDOWN => f.write_str("gshut"),
            Community::Standard(value) if self.1 == Spelling::Decimal => write!(f, "{value}"),
            Community::Large(a, b, c) => write!(f, "{a}:{b}:{c}"),
            Community::Extended(bytes) if self.0.is_route_target() => {
                f.write_str("RT:").and_then(|()| write_administered(f, bytes, ""))
            }
            Community::Extended(bytes) if self.0.is_site_of_origin() => {
                f.write_str("SoO:").and_then(|()| write_administered(f, bytes, ""))
            }
            other => write!(f, "{other}"),
        }
    }
}

/// A test of one community.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum CommunityPattern {
    Is(Community),
    AnyStandard,
    AnyLarge,
    AnyExtended,
    AnyRouteTarget,
    AnySiteOfOrigin,
    /// Over a standard community, as `1:2`.
    Standard(Pattern),
    /// Over a large community, as `large:1:2:3`.
    Large(Pattern),
    /// Over an extended community, as `target:1:2`, `origin:65536L:2`, `color:0:2` or `0x4004:1:2`.
    Extended(Pattern),
    Spelled(Spelling, Pattern),
    /// It fits one of the first patterns, and none of the second.
    Except(Vec<CommunityPattern>, Vec<CommunityPattern>),
}

impl CommunityPattern {
    /// `None` if an expression is too large to compile.
    pub fn fits(&self, community: Community) -> Option<bool> {
        use CommunityPattern as P;
        let any = |patterns: &[P]| {
            patterns.iter().try_fold(false, |any, one| Some(any || one.fits(community)?))
        };
        match (self, community) {
            (P::Is(wanted), _) => Some(*wanted == community),
            (P::AnyStandard, Community::Standard(_))
            | (P::AnyLarge, Community::Large(..))
            | (P::AnyExtended, Community::Extended(_)) => Some(true),
            (P::AnyRouteTarget, _) => Some(community.is_route_target()),
            (P::AnySiteOfOrigin, _) => Some(community.is_site_of_origin()),
            (P::Standard(pattern), Community::Standard(_))
            | (P::Large(pattern), Community::Large(..))
            | (P::Extended(pattern), Community::Extended(_)) => pattern.matches_text_of(community),
            (P::Spelled(spelling, pattern), _) => match community.spelled(*spelling) {
                Some(text) => pattern.matches_text_of(text),
                None => Some(false),
            },
            (P::Except(wanted, spared), _) => Some(any(wanted)? && !any(spared)?),
            _ => Some(false),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_forms_of_an_extended_community() {
        for (word, bytes, text) in [
            ("65000:70000", 0x0002_FDE8_0001_1170, "target:65000:70000"),
            ("192.0.2.1:7", 0x0102_C000_0201_0007, "target:192.0.2.1:7"),
            ("65546:7", 0x0202_0001_000A_0007, "target:65546L:7"),
            ("1.10:7", 0x0202_0001_000A_0007, "target:65546L:7"),
            ("10L:7", 0x0202_0000_000A_0007, "target:10L:7"),
        ] {
            assert_eq!(Community::route_target(word), Some(Community::Extended(bytes)), "{word}");
            assert_eq!(Community::Extended(bytes).to_string(), text);
        }
        for bad in ["65546:65536", "192.0.2.1:65536", "1:2:3", "1", "auto", ":"] {
            assert_eq!(Community::route_target(bad), None, "{bad}");
        }
    }

    #[test]
    fn every_kind_is_read_as_it_is_displayed() {
        let kinds = [0x0002, 0x0102, 0x0203, 0x0004, 0x030B, 0x0105, 0x0205, 0x4104, 0x8006];
        let extended = kinds.map(|kind: u64| Community::Extended(kind << 48 | 0xC000_0201_0007));
        for community in
            extended.into_iter().chain([Community::NO_EXPORT, Community::Large(1, 2, 3)])
        {
            assert_eq!(
                Community::from_text(&community.to_string()),
                Some(community),
                "{community}"
            );
        }
        assert_eq!(Community::from_text("1:2:3"), None);
    }

    #[test]
    fn each_spelling_covers_one_kind() {
        let text = |c: Community, spelling| c.spelled(spelling).map(|text| text.to_string());
        let site = Community::site_of_origin("65546:7").unwrap();
        assert_eq!(text(site, Spelling::Extended).unwrap(), "SoO:65546:7");
        assert_eq!(text(site, Spelling::Pairs), None);
        assert_eq!(text(Community::Standard(65538), Spelling::Pairs).unwrap(), "1:2");
        assert_eq!(text(Community::NO_EXPORT, Spelling::Pairs).unwrap(), "no-export");
    }
}
