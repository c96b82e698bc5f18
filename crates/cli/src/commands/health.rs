//! `doorward health`: a probe for containers that have no HTTP client.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use ureq::Agent;

use crate::settings::Settings;

/// How much longer than for its database the server may take to say that it is not ready.
const GRACE: Duration = Duration::from_secs(3);

/// Asks at `HOST` and `PORT`, since `BASE_URL` may lead to another instance.
pub(super) fn run(settings: &Settings) -> Result<()> {
    let address = settings.address()?;
    ensure!(address.port() != 0, "PORT is 0; give the server's port with --port");
    let agent: Agent = Agent::config_builder()
        .proxy(None)
        .max_redirects(0)
        .http_status_as_error(false)
        .timeout_global(Some(settings.store()?.timeout + GRACE))
        .build()
        .into();
    let mut response = match agent.get(format!("http://{address}/ready")).call() {
        Err(ureq::Error::Timeout(_)) => bail!("the server at {address} did not answer in time"),
        answer => answer
            .with_context(|| format!("no server answers at {address}; check HOST and PORT"))?,
    };
    let status = response.status();
    ensure!(status.is_success(), "the server at {address} is not ready: {status}");
    let body = response.body_mut().read_to_string().unwrap_or_default();
    let is_ready = serde_json::from_str::<Value>(&body).is_ok_and(|body| body["status"] == "ready");
    ensure!(is_ready, "what answers at {address} is not Doorward; check HOST and PORT");
    println!("The server at {address} is ready.");
    Ok(())
}
