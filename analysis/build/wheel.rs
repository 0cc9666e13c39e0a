//! Fetches Z3, already compiled, with pip.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};
use std::{env, fs, io};

use crate::{has_library, library, link};

const VERSION: &str = "5.5.0.0";

/// The folder with the wheel's library. It is in Cargo's home, so that it outlasts `cargo clean`
/// and an emptied cache, as an installed program does.
pub fn folder() -> Result<PathBuf, String> {
    let target = env::var("TARGET").unwrap_or_default();
    if link::system() == "windows" || env::var("HOST").is_ok_and(|host| host != target) {
        return Err(format!("It cannot be fetched for {target}."));
    }
    let home = env::var_os("CARGO_HOME").filter(|home| !home.is_empty()).map(PathBuf::from);
    let home = home.filter(|home| home.is_absolute());
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
    let store = home.ok_or("There is no home folder to keep it in.")?.join("cfglint");
    let folder = store.join(format!("z3-{VERSION}-{target}"));
    if !has_library(&folder) {
        let unwritable = |error| format!("It could not be put in {}: {error}.", folder.display());
        fs::create_dir_all(&store).map_err(unwritable)?;
        // An interrupted download must not pass for a finished one.
        let draft = tempfile::tempdir_in(&store).map_err(unwritable)?;
        let fetched = fetch(draft.path())?;
        keep(&fetched, &folder).map_err(unwritable)?;
    }
    Ok(folder)
}

fn fetch(draft: &Path) -> Result<PathBuf, String> {
    let package = format!("z3-solver=={VERSION}");
    let mut pip = Command::new("python3");
    pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-input"]);
    pip.args(["--no-deps", "--no-compile", "--no-user", "--only-binary", ":all:", &package]);
    pip.arg("--target").arg(draft).env("PIP_REQUIRE_VIRTUALENV", "false");
    run(&mut pip).map_err(|said| {
        format!("Fetching {package} failed. That needs python3, pip and a package index.\n{said}")
    })?;
    let fetched = draft.join("z3/lib");
    if !has_library(&fetched) {
        return Err(format!("{package} has no {}.", library()));
    }
    if link::system() == "macos" {
        // A program looks in its run paths only for a library that calls itself so.
        let (file, name) = (fetched.join(library()), format!("@rpath/{}", library()));
        run(Command::new("install_name_tool").args(["-id", &name]).arg(&file))?;
        run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(&file))?;
    }
    Ok(fetched)
}

fn keep(fetched: &Path, folder: &Path) -> io::Result<()> {
    // Cargo would take a file that is newer than this build for a change, and build again.
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    fs::File::open(fetched.join(library()))?.set_modified(long_ago)?;
    match fs::rename(fetched, folder) {
        // Another build was quicker.
        Err(_) if has_library(folder) => Ok(()),
        Err(_) if folder.exists() => {
            fs::remove_dir_all(folder).and_then(|()| fs::rename(fetched, folder))
        }
        result => result,
    }
}

fn run(command: &mut Command) -> Result<(), String> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.output() {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) => Err(String::from_utf8_lossy(&output.stderr).trim().to_owned()),
        Err(error) => Err(format!("{program}: {error}")),
    }
}
