mod braces;
mod folder;
mod lab;

pub use braces::braces;
pub use folder::{Folder, Run, run_in};
pub use lab::{Lab, number};

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected `{part}` in:\n{text}");
}
