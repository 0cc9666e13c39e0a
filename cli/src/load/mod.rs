//! From the paths on a command line to a network's files.

mod decode;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use cfglint_analysis::{Project, SourceFile};
use itertools::Itertools;
use walkdir::{DirEntry, WalkDir};

use crate::Failure;
use crate::render::Terminal;

/// Far above any real config, and well within what a span can address.
const LARGEST_FILE: u64 = 256 << 20;
/// Enough of a file to tell text from a picture or an archive.
const SAMPLE: u64 = 8 << 10;

/// Endings that promise something for cfglint to read.
const EXPECTED: &[&str] = &["cfg", "conf", "config", "confg", "set", "intent", "ios", "junos"];
/// Endings of files that may quote a config, but never are one.
const NEVER: &[&str] = &[
    "adoc", "csv", "diff", "htm", "html", "js", "json", "md", "patch", "pl", "py", "rb", "rs",
    "rst", "sh", "svg", "toml", "ts", "tsv", "xml", "yaml", "yml",
];

/// Fails if there is no config at all.
pub(crate) fn project(paths: &[PathBuf]) -> Result<Project, Failure> {
    let mut seen = HashSet::new();
    let mut files = Vec::new();
    for path in paths {
        files.extend(files_under(path, &mut seen)?);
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

fn files_under(root: &Path, seen: &mut HashSet<PathBuf>) -> Result<Vec<SourceFile>, Failure> {
    let cannot_read = |error: io::Error| {
        Failure::new(format!("cannot read `{}`: {}", root.display(), reason(&error)), None)
    };
    let mut is_new =
        |path: &Path| seen.insert(fs::canonicalize(path).unwrap_or_else(|_| path.into()));
    if !fs::metadata(root).map_err(cannot_read)?.is_dir() {
        return Ok(is_new(root).then(|| read(root, true)).into_iter().flatten().collect());
    }
    let is_wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') && name != ".intent" || name.ends_with('~'))
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(root)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_wanted)
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_new(entry.path()) => {
                files.extend(read(entry.path(), false))
            }
            Ok(_) => {}
            // What a link back to a parent folder leads to is read anyway.
            Err(error) if error.loop_ancestor().is_some() => {}
            Err(error) if error.depth() == 0 => return Err(cannot_read(error.into())),
            Err(error) => {
                let path = error.path().unwrap_or(root);
                let fault =
                    error.io_error().filter(|_| path.is_dir() || has_ending(path, EXPECTED));
                files.extend(
                    fault.map(|fault| SourceFile {
                        fault: Some(reason(fault)),
                        ..unread(path, true)
                    }),
                );
            }
        }
    }
    Ok(files)
}

/// The system's message, without its error number.
fn reason(error: &io::Error) -> String {
    let message = error.to_string();
    message.split(" (os error").next().unwrap_or_default().to_lowercase()
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

fn unread(path: &Path, is_named: bool) -> SourceFile {
    SourceFile {
        path: path.strip_prefix(".").unwrap_or(path).to_string_lossy().into_owned(),
        text: String::new(),
        is_expected: is_named || has_ending(path, EXPECTED),
        fault: None,
    }
}

/// `None` for a file that is plainly something else.
fn read(path: &Path, is_named: bool) -> Option<SourceFile> {
    let mut file = unread(path, is_named);
    file.is_expected |= file.is_layer1();
    // Backups are often named after the host, and `.pl` or `.rs` may then be its country.
    let may_be_host = path.extension().is_some_and(|ending| ending.len() == 2)
        && path.file_stem().is_some_and(|stem| Path::new(stem).extension().is_some());
    if has_ending(path, NEVER) && !file.is_expected && !may_be_host {
        return None;
    }
    match text(path) {
        Ok(Some(text)) => file.text = text,
        Ok(None) if file.is_expected => file.fault = Some("it is not text".into()),
        Ok(None) => return None,
        Err(error) if error.kind() == io::ErrorKind::FileTooLarge && !file.is_expected => {
            return None;
        }
        Err(error) => file.fault = Some(reason(&error)),
    }
    Some(file)
}

fn text(path: &Path) -> io::Result<Option<String>> {
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    file.by_ref().take(SAMPLE).read_to_end(&mut bytes)?;
    if !decode::is_text(&bytes) {
        return Ok(None);
    }
    file.take(LARGEST_FILE).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_FILE {
        let message = format!("it is larger than {} MB", LARGEST_FILE >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(Some(decode::decode(&bytes)))
}
