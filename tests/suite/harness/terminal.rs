//! A server whose standard output is a terminal, as an operator's first one is.

use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::process::Stdio;

use super::{Client, Installation, Process, Value, program, signal};

pub struct OnTerminal {
    client: Client,
    /// The line of the banner that says how to get an admin, without its label.
    advice: Option<String>,
    pid: u32,
    _script: Process,
}

impl Installation {
    /// The server's log goes to the file `terminal.log`.
    pub fn start_on_terminal(&self) -> OnTerminal {
        let line = r#"echo $$; exec "$SERVER" 2>terminal.log"#;
        let mut command = self.command_for(program("script"));
        command
            .args(["--quiet", "--flush", "--command", line, "/dev/null"])
            .env("SERVER", &self.program)
            .env("PORT", "0")
            .env("LOG_FORMAT", "json")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut script = Process(command.spawn().unwrap());
        let mut lines = BufReader::new(script.0.stdout.as_mut().unwrap()).lines();
        let mut next = || lines.next().and_then(Result::ok).unwrap_or_default();
        let pid = next().trim().parse().unwrap();
        let banner: Value = serde_json::from_str(&next())
            .unwrap_or_else(|_| panic!("the server did not start: {}", self.read("terminal.log")));
        OnTerminal {
            client: Client::new(banner["listening"].as_str().unwrap()),
            advice: banner["first_admin"].as_str().map(String::from),
            pid,
            _script: script,
        }
    }
}

impl OnTerminal {
    /// The URL of the page that makes the first admin, if the server printed one.
    pub fn link(&self) -> Option<String> {
        let mut words = self.advice.as_ref()?.split_whitespace();
        words.find(|word| word.starts_with("http")).map(String::from)
    }

    #[track_caller]
    pub fn code(&self) -> String {
        self.link().unwrap().split_once("/setup?code=").unwrap().1.into()
    }
}

impl Drop for OnTerminal {
    fn drop(&mut self) {
        signal(self.pid, "KILL");
    }
}

impl Deref for OnTerminal {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
