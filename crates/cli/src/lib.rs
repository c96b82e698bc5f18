//! The `doorward` command: the server, and the operator's tools.

mod arguments;
mod commands;
mod output;
mod password_input;
mod settings;

use std::io::ErrorKind;
use std::process::ExitCode;
use std::sync::Arc;

use doorward_domain::Clock;

/// Runs the command that the process was started with.
pub fn run(clock: Arc<dyn Clock>) -> ExitCode {
    let is_closed_pipe = |error: &anyhow::Error| {
        error.downcast_ref::<std::io::Error>().is_some_and(|io| io.kind() == ErrorKind::BrokenPipe)
    };
    match commands::run(clock) {
        Ok(()) => ExitCode::SUCCESS,
        // `doorward user list | head` has had all that it wanted.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
