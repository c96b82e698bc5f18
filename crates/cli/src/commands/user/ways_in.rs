//! An account's ways in, as the `user` commands print and name them.

use std::io::{self, Write};

use doorward_domain::Timestamp;
use doorward_domain::internal::{WayIn, WayInRefusal, WaysIn};
use doorward_web::WaysInInfo;
use serde_json::json;

use super::view::Output;

const PASSWORD: &str = "password";

/// `name` is `password`, or an id that [`print`] shows.
pub(super) fn named(ways: &WaysIn, name: &str) -> Result<WayIn, WayInRefusal> {
    let by_id = name.parse().into_iter().flat_map(|id| [WayIn::Passkey(id), WayIn::Identity(id)]);
    let mut readings = by_id.chain((name == PASSWORD).then_some(WayIn::Password));
    readings.find(|way| ways.has(*way)).ok_or(WayInRefusal::NotFound)
}

pub(super) fn print(ways: WaysIn, output: Output) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if output == Output::Json {
        return writeln!(out, "{:#}", json!(WaysInInfo::from(ways)));
    }
    let day =
        |time: Option<Timestamp>| time.map_or("-".into(), |time| time.format("%F").to_string());
    let mut row =
        |[id, kind, used, name]: [&str; 4]| writeln!(out, "{id:<36} {kind:<10} {used:<10} {name}");
    row(["ID", "KIND", "LAST USED", "NAME"])?;
    if ways.has_password {
        row([PASSWORD, PASSWORD, "-", "-"])?;
    }
    if ways.by_email {
        row(["-", "email_code", "-", "-"])?;
    }
    for passkey in &ways.passkeys {
        row([
            &passkey.id.to_string(),
            "passkey",
            &day(passkey.last_used_at),
            passkey.name.as_str(),
        ])?;
    }
    for linked in &ways.identities {
        let name = format!("{}: {}", linked.provider_name, linked.identity.label);
        row([
            &linked.identity.id.to_string(),
            "identity",
            &day(linked.identity.last_used_at),
            &name,
        ])?;
    }
    if ways.bound_to.is_some() {
        writeln!(
            out,
            "It signs in only through the identity provider that made it; `user release` ends that."
        )?;
    }
    Ok(())
}
