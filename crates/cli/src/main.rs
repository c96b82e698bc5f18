use std::process::ExitCode;
use std::sync::Arc;

use doorward_server::wiring::SystemClock;

fn main() -> ExitCode {
    doorward::run(Arc::new(SystemClock))
}
