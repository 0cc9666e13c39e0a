//! From the paths on a command line to a project.

use std::path::PathBuf;

use cfglint_analysis::Project;
use cfglint_load::{Found, Walk, reason};
use itertools::Itertools;

use crate::Failure;
use crate::render::Terminal;

/// Fails if there is no config at all.
pub(crate) fn project(paths: &[PathBuf]) -> Result<Project, Failure> {
    let (mut walk, mut files) = (Walk::default(), Vec::new());
    for path in paths {
        let found = walk.files_under(path, |_| true).map_err(|error| {
            Failure::new(format!("cannot read `{}`: {}", path.display(), reason(&error)), None)
        })?;
        files.extend(found.iter().filter_map(Found::read));
    }
    let project = Project::new(files);
    if project.device_count() > 0 {
        return Ok(project);
    }
    Terminal::stderr(&project).diagnostics(project.input_diagnostics(), paths)?;
    let places = paths.iter().map(|path| format!("`{}`", path.display())).join(", ");
    let help =
        "cfglint reads Cisco IOS and IOS-XE configs, and Junos configs in braces or `set` form";
    Err(Failure::new(format!("found no router configs in {places}"), Some(help)))
}
