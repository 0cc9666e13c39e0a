//! How much of each config the model holds.

use cfglint_parser::{Dialect, FileId, LineClass, ParsedConfig};

#[derive(Clone, Debug)]
pub struct FileCoverage {
    pub file: FileId,
    pub dialect: Dialect,
    /// The lines that hold a statement, in order.
    pub lines: Vec<CoveredLine>,
}

#[derive(Clone, Copy, Debug)]
pub struct CoveredLine {
    /// Counting from 1.
    pub number: usize,
    pub class: LineClass,
    /// What it configures, if it is left out and could change a verdict by itself.
    pub feature: Option<&'static str>,
}

impl FileCoverage {
    pub(super) fn new(
        file: FileId,
        text: &str,
        dialect: Dialect,
        config: &ParsedConfig,
    ) -> FileCoverage {
        let mut lines: Vec<CoveredLine> = Vec::new();
        let (mut number, mut counted) = (1, 0);
        let mut gaps = config.device.gaps.iter().peekable();
        for class in &config.classes {
            let start = class.span.range().start.clamp(counted, text.len());
            number += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..start]).count();
            counted = start;
            let feature = std::iter::from_fn(|| gaps.next_if(|gap| gap.span <= class.span))
                .last()
                .map(|gap| gap.feature);
            match lines.last_mut().filter(|line| line.number == number) {
                Some(line) => {
                    (line.class, line.feature) =
                        (line.class.max(class.value), line.feature.or(feature))
                }
                None => lines.push(CoveredLine { number, class: class.value, feature }),
            }
        }
        FileCoverage { file, dialect, lines }
    }

    pub fn count(&self, class: LineClass) -> usize {
        self.lines.iter().filter(|line| line.class == class).count()
    }
}
