use std::io::Write;

use crate::args::InferArgs;
use crate::render::{Output, Terminal};
use crate::{Failure, Status, load};

pub(crate) fn run(args: &InferArgs) -> Result<Status, Failure> {
    let mut project = load::project(std::slice::from_ref(&args.path), &args.settings)?;
    let settings = project.settings_mut();
    settings.timeout = args.timeout.or(settings.timeout);
    let status = super::caveats(&project, &[])?;
    let inferred = project.infer(args.prefix)?;
    let mut output = Output::stdout();
    output.write_all(inferred.text.as_bytes())?;
    output.flush()?;
    let mut terminal = Terminal::stderr(&project);
    inferred.caveat.iter().try_for_each(|caveat| terminal.line(&format!("note: {caveat}")))?;
    terminal.flush()?;
    Ok(status)
}
