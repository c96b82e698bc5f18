//! oidc-provider, as the peer of the OpenID Connect provider.

use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Result, ensure};

use crate::process::{Server, on_server_core};

const PACKAGE: &str = "oidc-provider@9.16.1";
pub(super) const CREDENTIALS: &str = "client_id=bench&client_secret=secret";

/// Installs it into the target folder, the first time.
pub(super) fn start() -> Result<Server> {
    let folder = env::current_exe()?.with_file_name(PACKAGE);
    if !folder.join("node_modules").exists() {
        let mut npm = Command::new("npm");
        npm.args(["install", "--silent", PACKAGE, "--prefix"]).arg(&folder);
        ensure!(npm.status()?.success(), "cannot install {PACKAGE}");
    }
    let script = folder.join("peer.mjs");
    fs::write(&script, include_str!("peer.mjs"))?;
    Server::start(|port| {
        let mut node = on_server_core("node");
        node.env("NODE_ENV", "production").arg(&script).arg(port.to_string()).stderr(Stdio::null());
        node
    })
}
