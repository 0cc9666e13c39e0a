//! The shapes that the texts of communities take.

use std::ops::RangeInclusive;

use cfglint_parser::model::{Community, Spelling};

use crate::symbolic::automata::{Product, Texts, halves};

/// Those that a [`Spelling`] writes by name.
pub(super) const NAMED: [Community; 5] = [
    Community::Standard(0),
    Community::GRACEFUL_SHUTDOWN,
    Community::NO_EXPORT,
    Community::NO_ADVERTISE,
    Community::NO_EXPORT_SUBCONFED,
];

const SHORT: RangeInclusive<u32> = 0..=0xFFFF;
const LONG: RangeInclusive<u32> = 0..=u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Standard,
    Large,
    RouteTarget,
    SiteOfOrigin,
    OtherExtended,
}

impl Kind {
    pub const ALL: [Kind; 5] =
        [Kind::Standard, Kind::Large, Kind::RouteTarget, Kind::SiteOfOrigin, Kind::OtherExtended];

    pub fn of(community: Community) -> Kind {
        match community {
            Community::Standard(_) => Kind::Standard,
            Community::Large(..) => Kind::Large,
            _ if community.is_route_target() => Kind::RouteTarget,
            _ if community.is_site_of_origin() => Kind::SiteOfOrigin,
            _ => Kind::OtherExtended,
        }
    }

    pub fn spelling(self) -> Spelling {
        match self {
            Kind::Standard => Spelling::Pairs,
            Kind::Large => Spelling::Large,
            _ => Spelling::Extended,
        }
    }

    /// Communities of this kind that would surprise nobody.
    pub fn ordinary(self) -> impl Iterator<Item = Community> {
        const OWNER: u32 = 64_500;
        let extended =
            |kind: u64, n: u64| Community::Extended(kind << 48 | u64::from(OWNER) << 32 | n);
        (1..1 << 24).map(move |n| match self {
            Kind::Standard => Community::Standard((OWNER << 16) + n),
            Kind::Large => Community::Large(OWNER, 1, n),
            Kind::RouteTarget => extended(2, n.into()),
            Kind::SiteOfOrigin => extended(3, n.into()),
            Kind::OtherExtended => extended(4, n.into()),
        })
    }
}

#[derive(Clone)]
enum Piece {
    /// In the usual text, and in a [`Spelling`].
    Word(&'static str, &'static str),
    /// It fills this many bits of the community.
    Number(RangeInclusive<u32>, u32),
    /// Any run of these characters.
    Run(&'static str),
}

pub(super) struct Form {
    pub kind: Kind,
    /// The first two bytes of an extended community.
    tag: u16,
    pieces: Vec<Piece>,
}

fn word(text: &'static str) -> Piece {
    Piece::Word(text, text)
}

impl Form {
    /// The standard communities from `low` to `high`.
    pub fn pairs(low: u32, high: u32) -> impl Iterator<Item = Form> {
        halves(low, high).into_iter().map(|[upper, lower]| {
            let pieces = vec![Piece::Number(upper, 16), word(":"), Piece::Number(lower, 16)];
            Form { kind: Kind::Standard, tag: 0, pieces }
        })
    }

    /// Between them, they cover all that `spelling` writes, but for [`NAMED`].
    pub fn all(spelling: Spelling) -> Vec<Form> {
        let (short, long) = (|| Piece::Number(SHORT, 16), || Piece::Number(LONG, 32));
        let form = |kind, tag, pieces| Form { kind, tag, pieces };
        match spelling {
            Spelling::Pairs => Form::pairs(0, u32::MAX).collect(),
            Spelling::Decimal => vec![form(Kind::Standard, 0, vec![long()])],
            Spelling::Large => {
                let name = Piece::Word("large:", "");
                vec![form(Kind::Large, 0, vec![name, long(), word(":"), long(), word(":"), long()])]
            }
            Spelling::Extended => {
                let two_byte = |name| vec![name, short(), word(":"), long()];
                let mut forms = Vec::new();
                for (kind, tag, name) in [
                    (Kind::RouteTarget, 2, Piece::Word("target:", "RT:")),
                    (Kind::SiteOfOrigin, 3, Piece::Word("origin:", "SoO:")),
                ] {
                    let octets =
                        [".", ".", ".", ":"].map(|it| [Piece::Number(0..=255, 8), word(it)]);
                    let address = [vec![name.clone()], octets.concat(), vec![short()]].concat();
                    let four_byte = vec![name.clone(), long(), Piece::Word("L:", ":"), short()];
                    forms.push(form(kind, tag, two_byte(name)));
                    forms.push(form(kind, 0x200 | tag, four_byte));
                    forms.push(form(kind, 0x100 | tag, address));
                }
                for (tag, name) in [(4, "bandwidth:"), (0x30B, "color:"), (0x4004, "0x4004:")] {
                    forms.push(form(Kind::OtherExtended, tag, two_byte(word(name))));
                }
                let (digits, owner) = (Piece::Run("0123456789abcdef"), Piece::Run("0123456789.L"));
                let any = vec![word("0x"), digits, word(":"), owner, word(":"), long()];
                forms.push(form(Kind::OtherExtended, 0x4004, any));
                forms
            }
        }
    }

    /// All its texts, after `empty`. `is_spelled` tells the lanes that read a [`Spelling`].
    pub fn texts(
        &self,
        product: &mut Product,
        empty: &[Texts],
        is_spelled: impl Fn(usize) -> bool,
    ) -> Option<Vec<Texts>> {
        self.pieces.iter().try_fold(empty.to_vec(), |all, piece| match piece {
            Piece::Word(usual, spelled) => {
                Some(product.word(all, |lane| if is_spelled(lane) { spelled } else { usual }))
            }
            Piece::Number(range, _) => product.number(&all, range),
            Piece::Run(characters) => product.run_of(all, characters),
        })
    }

    /// The one with these numbers, which is a guess if the form has a run.
    pub fn community(&self, numbers: &[u32]) -> Community {
        let widths = self.pieces.iter().filter_map(|piece| match piece {
            Piece::Number(_, width) => Some(width),
            _ => None,
        });
        let packed = || widths.zip(numbers).fold(0, |all, (width, &n)| all << width | u64::from(n));
        match (self.kind, numbers) {
            (Kind::Large, &[a, b, c]) => Community::Large(a, b, c),
            (Kind::Standard, _) => Community::Standard(packed() as u32),
            _ => Community::Extended(u64::from(self.tag) << 48 | packed()),
        }
    }
}
