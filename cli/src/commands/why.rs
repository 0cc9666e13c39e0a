use crate::args::WhyArgs;
use crate::render::Terminal;
use crate::{Failure, Status, load};

pub(crate) fn run(args: &WhyArgs) -> Result<Status, Failure> {
    let project = load::project(std::slice::from_ref(&args.path), &args.settings)?;
    let mut terminal = Terminal::stdout(&project);
    let (vrf, failed) = (args.vrf.as_deref(), &args.failed.fail);
    let explanations = match &args.to {
        Some(to) => project.why_sent(&args.device, vrf, (args.prefix, to), failed)?,
        None => project.why(&args.device, vrf, args.prefix, failed)?,
    };
    for explanation in explanations {
        terminal.explanation(&explanation)?;
    }
    terminal.flush()?;
    Ok(super::caveats(&project, &[])?)
}
