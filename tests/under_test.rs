//! The `doorward` command, with one addition: if `DOORWARD_TEST_CLOCK` names a file, the time is
//! whatever that file says, in microseconds.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use doorward_domain::{Clock, Timestamp};
use doorward_server::wiring::SystemClock;

struct FileClock(PathBuf);

impl Clock for FileClock {
    fn now(&self) -> Timestamp {
        let micros = std::fs::read_to_string(&self.0).expect("the clock file is readable");
        Timestamp::from_timestamp_micros(micros.parse().expect("the clock file holds a number"))
            .expect("a real time")
    }
}

fn main() -> ExitCode {
    match std::env::var_os("DOORWARD_TEST_CLOCK") {
        Some(path) => doorward::run(Arc::new(FileClock(path.into()))),
        None => doorward::run(Arc::new(SystemClock)),
    }
}
