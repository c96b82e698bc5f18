//! Child processes, their cores and their memory. Linux only.

use std::ffi::OsStr;
use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

const SERVER_CORE: &str = "0";
const LOAD_CORE: &str = "1";

pub(crate) struct Server {
    child: Child,
    pub(crate) port: u16,
}

pub(crate) fn pin_self() -> Result<()> {
    let pid = std::process::id().to_string();
    let output = Command::new("taskset")
        .args(["-pc", LOAD_CORE, &pid])
        .output()
        .context("taskset is needed")?;
    ensure!(output.status.success(), "the benchmark needs two cores");
    Ok(())
}

pub(crate) fn on_server_core(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("taskset");
    command.env_clear().env("PATH", std::env::var_os("PATH").unwrap_or_default());
    command.args(["-c", SERVER_CORE]).arg(program).stdin(Stdio::null()).stdout(Stdio::null());
    command
}

impl Server {
    /// `command` is given a free port on loopback.
    pub(crate) fn start(command: impl FnOnce(u16) -> Command) -> Result<Self> {
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        let mut server = Self { child: command(port).spawn()?, port };
        for _ in 0..600 {
            if TcpStream::connect(("127.0.0.1", port)).is_ok() {
                return Ok(server);
            }
            ensure!(server.child.try_wait()?.is_none(), "a server exited at start-up");
            sleep(Duration::from_millis(50));
        }
        bail!("a server did not start")
    }

    pub(crate) fn resident_megabytes(&self) -> Result<f64> {
        megabytes(self.child.id(), "VmRSS:")
    }

    pub(crate) fn peak_megabytes(&self) -> Result<f64> {
        megabytes(self.child.id(), "VmHWM:")
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) megabytes: f64,
}

/// Runs a command to its end.
pub(crate) fn cost_of(command: &mut Command) -> Result<Cost> {
    let started = Instant::now();
    let mut child = command.spawn()?;
    let mut peak = 0.0;
    loop {
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "{command:?} failed");
            return Ok(Cost { seconds: started.elapsed().as_secs_f64(), megabytes: peak });
        }
        peak = megabytes(child.id(), "VmHWM:").unwrap_or(peak);
        sleep(Duration::from_millis(5));
    }
}

fn megabytes(pid: u32, field: &str) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{pid}/status"))?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix(field))
        .context("the process has ended")?;
    Ok(line.trim().trim_end_matches(" kB").parse::<f64>()? * 1024.0 / 1e6)
}
