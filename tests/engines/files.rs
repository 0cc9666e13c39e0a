//! A network's files in memory, and cfglint's verdicts on them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use cfglint_analysis::{Project, Role, Rule, SourceFile};

#[derive(Clone, Default)]
pub struct Files(Vec<SourceFile>);

impl Files {
    pub fn add(&mut self, name: &str, text: String) {
        self.0.push(SourceFile {
            path: name.into(),
            path_from_root: name.into(),
            text: Arc::new(text),
            is_expected: true,
            fault: None,
            role: Role::Any,
        });
    }

    /// The same network, with these statements too.
    pub fn asserting(&self, statements: impl IntoIterator<Item = impl ToString>) -> Files {
        let mut files = self.clone();
        files.add("net.intent", statements.into_iter().map(|one| one.to_string() + "\n").collect());
        files
    }

    /// In the order of their ids.
    pub fn sources(&self) -> Vec<SourceFile> {
        let mut all = self.0.clone();
        all.sort_by(|a, b| a.path.cmp(&b.path));
        all
    }

    /// With the lints off. Every line must be understood.
    pub fn project(&self) -> Project {
        let mut project = Project::new(self.0.clone());
        let verdicts = Rule::named("assertion-violated").expect("there is such a rule");
        project.settings_mut().select(&[verdicts], &[]).expect("a rule is left");
        if let Some(found) = project.input_diagnostics().first() {
            let span = found.primary.span;
            let file = &project.files()[span.file.0 as usize];
            panic!("{}: `{}`: {}", file.path, file.text_at(span), found.message);
        }
        project
    }

    /// Those of the statements that are valid intent here.
    pub(crate) fn valid<T: ToString>(&self, mut statements: Vec<T>) -> Vec<T> {
        let project = Project::new(self.asserting(statements.iter().map(T::to_string)).0);
        for found in project.input_diagnostics().iter().rev() {
            let (span, files) = (found.primary.span, project.files());
            let file = &files[span.file.0 as usize];
            if file.path == "net.intent" {
                statements.remove(file.text[..span.range().start].matches('\n').count());
            }
        }
        statements
    }

    /// Writes them into a new temporary folder, which is left there.
    pub(crate) fn keep(&self, seed: u64) -> PathBuf {
        let name = format!("cfglint-engines-{seed}-");
        let folder = tempfile::Builder::new().prefix(&name).tempdir().expect("a folder").keep();
        self.write(&folder).expect("the folder can be written to");
        folder
    }

    pub fn write(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        self.0.iter().try_for_each(|file| fs::write(folder.join(&file.path), &*file.text))
    }
}
