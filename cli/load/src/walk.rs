//! Lists the files under a path.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use walkdir::{DirEntry, WalkDir};

use crate::Found;

/// The search for one network's files. It finds each once, however many links lead to it.
#[derive(Default)]
pub struct Walk {
    seen: HashSet<PathBuf>,
}

/// A search passes over hidden files and folders, and editors' backups.
pub fn is_visible(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    !(name.starts_with('.') && name != ".intent" || name.ends_with('~'))
}

impl Walk {
    /// `root` is a file or a folder. A folder within it is searched if `enters` says so.
    pub fn files_under(
        &mut self,
        root: &Path,
        mut enters: impl FnMut(&Path) -> bool,
    ) -> io::Result<Vec<Found>> {
        if !fs::metadata(root)?.is_dir() {
            return Ok(Vec::from_iter(self.if_new(Found::named(root))));
        }
        let is_wanted = |entry: &DirEntry| {
            entry.depth() == 0
                || is_visible(entry.file_name())
                    && (!entry.file_type().is_dir() || enters(entry.path()))
        };
        let entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
        let mut files = Vec::new();
        for entry in entries.filter_entry(is_wanted) {
            match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    files.extend(self.if_new(Found::in_folder(entry.path())))
                }
                Ok(_) => {}
                // What a link back to a parent folder leads to is read anyway.
                Err(error) if error.loop_ancestor().is_some() => {}
                Err(error) if error.depth() == 0 => return Err(error.into()),
                Err(error) => {
                    let path = error.path().unwrap_or(root);
                    files.extend(error.io_error().and_then(|error| Found::faulty(path, error)));
                }
            }
        }
        Ok(files)
    }

    fn if_new(&mut self, found: Found) -> Option<Found> {
        Some(found)
            .filter(|found| found.may_be_read() && self.seen.insert(found.real_path().into()))
    }
}
