//! A Redis server of one test's own.

use std::process::Command;

use tempfile::TempDir;

use super::{Process, program};

pub struct Redis {
    pub process: Process,
    pub port: u16,
    _folder: TempDir,
}

impl Redis {
    pub fn start(port: u16, options: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let mut command = Command::new(program("redis-server"));
        command.args(["--bind", "127.0.0.1", "--save", "", "--port", &port.to_string()]);
        let process = Process::serving(command.args(options).current_dir(&folder), port);
        Self { process, port, _folder: folder }
    }

    pub fn url(&self) -> String {
        format!("redis://127.0.0.1:{}", self.port)
    }

    /// What `redis-cli` prints for these words.
    pub fn ask(&self, words: &[&str]) -> String {
        let mut command = Command::new(program("redis-cli"));
        let output = command.args(["-p", &self.port.to_string()]).args(words).output();
        String::from_utf8(output.unwrap().stdout).unwrap().trim().into()
    }
}
