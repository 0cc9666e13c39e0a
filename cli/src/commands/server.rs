use std::io::{self, IsTerminal, Write};

use crate::{Failure, Status};

pub(crate) fn run() -> Result<Status, Failure> {
    if io::stdin().is_terminal() {
        writeln!(io::stderr(), "This waits for an editor to speak to it. Press Ctrl-C to stop.")?;
    }
    match cfglint_lsp::serve() {
        Ok(was_shut_down) => Ok(Status { has_errors: !was_shut_down }),
        Err(error) => Err(Failure::new(format!("cannot start the server: {error}"), None)),
    }
}
