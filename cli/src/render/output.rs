//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};

use codespan_reporting::term::termcolor::{
    BufferedStandardStream, ColorChoice, ColorSpec, WriteColor,
};

/// A buffered stream, coloured only on a terminal. Once its reader has gone, as `head` does, it
/// takes the rest in silence, so that the exit status still tells what was found.
pub(crate) struct Output(BufferedStandardStream);

fn colour(stream: impl IsTerminal) -> ColorChoice {
    if stream.is_terminal() { ColorChoice::Auto } else { ColorChoice::Never }
}

fn unless_closed<T>(result: io::Result<T>, pretended: T) -> io::Result<T> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(pretended),
        other => other,
    }
}

impl Output {
    pub fn stdout() -> Output {
        Output(BufferedStandardStream::stdout(colour(io::stdout())))
    }

    pub fn stderr() -> Output {
        Output(BufferedStandardStream::stderr(colour(io::stderr())))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

impl WriteColor for Output {
    fn supports_color(&self) -> bool {
        self.0.supports_color()
    }

    fn set_color(&mut self, spec: &ColorSpec) -> io::Result<()> {
        unless_closed(self.0.set_color(spec), ())
    }

    fn reset(&mut self) -> io::Result<()> {
        unless_closed(self.0.reset(), ())
    }
}
