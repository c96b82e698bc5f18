//! The `doorward` command: the server, and the operator's tools.

mod arguments;
mod asking;
mod commands;
mod output;
mod password_input;
mod settings;

use std::io::ErrorKind;
use std::process::ExitCode;
use std::sync::Arc;

use doorward_domain::internal::Requirement;
use doorward_domain::{Clock, Error};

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
            eprintln!("error: {}", explained(&error));
            ExitCode::FAILURE
        }
    }
}

/// The operator lacks no permission, which is all that such a denial would say.
fn explained(error: &anyhow::Error) -> String {
    match error.downcast_ref() {
        Some(Error::Denied(denial))
            if Requirement::of(denial) == Some(Requirement::OwnProvider) =>
        {
            "this account is bound to its identity provider; `doorward user release` frees it"
                .into()
        }
        _ => format!("{error:#}"),
    }
}
