use cfglint_analysis::{CheckOptions, Checked, Severity};
use itertools::Itertools;

use crate::args::{CheckArgs, Format};
use crate::render::{Terminal, count, json};
use crate::{Failure, Status, load};

pub(crate) fn run(args: &CheckArgs) -> Result<Status, Failure> {
    let project = load::project(&args.network.paths)?;
    let checked = project.check(CheckOptions { engine: args.engine, timeout: args.timeout });
    let mut terminal = Terminal::stdout(&project);
    match args.format {
        Format::Json => json::check(&terminal.places, &checked)?,
        Format::Full => {
            terminal.diagnostics(&checked.diagnostics, &args.network.paths)?;
            terminal.line(&summary(project.device_count(), &checked))?;
            terminal.flush()?;
        }
    }
    Ok(Status { has_errors: with_severity(&checked, Severity::Error) > 0 })
}

fn with_severity(checked: &Checked, severity: Severity) -> usize {
    checked.diagnostics.iter().filter(|found| found.rule.severity == severity).count()
}

/// `Checked 4 devices: 1 error. 3 assertions: 2 proved, 1 violated.`
fn summary(devices: usize, checked: &Checked) -> String {
    let mut findings =
        [Severity::Error, Severity::Warning].into_iter().filter_map(
            |severity| match with_severity(checked, severity) {
                0 if severity == Severity::Error => Some("no errors".to_owned()),
                0 => None,
                number => Some(count(number, severity.name())),
            },
        );
    let counts = checked.assertions.iter().counts_by(|outcome| outcome.verdict.name());
    let mut verdicts = ["proved", "violated", "unknown"]
        .into_iter()
        .filter_map(|name| Some(format!("{} {name}", counts.get(name)?)));
    let assertions = match checked.assertions.len() {
        0 => "No assertions".to_owned(),
        total => format!("{}: {}", count(total, "assertion"), verdicts.join(", ")),
    };
    format!("Checked {}: {}. {assertions}.", count(devices, "device"), findings.join(", "))
}
