//! `diff`: whether two versions of a network forward alike.

use super::Project;
use crate::diff::{self, Comparison, DiffOptions, Version};

impl Project {
    /// Compares this version with a newer one.
    pub fn diff(&self, new: &Project, options: DiffOptions) -> Comparison {
        diff::compare([self.version(), new.version()], options)
    }

    pub(crate) fn version(&self) -> Version<'_> {
        let Project { network, plan, files, coverage, diagnostics, settings, .. } = self;
        Version {
            network,
            plan,
            assumptions: &self.intent.assumptions,
            files,
            coverage,
            diagnostics,
            faulty_settings: settings.blind_spot,
        }
    }
}
