//! The settings that say where mail goes.

use std::net::IpAddr;

use anyhow::{Result, bail};
use doorward_mail::{SmtpOptions, SmtpSecurity};
use doorward_server::wiring::Delivery;
use url::{Host, Url};

use super::Settings;
use super::core::create_private_folder;

impl Settings {
    pub(super) fn delivery(&self) -> Result<Delivery> {
        let port = self.number("MAIL_PORT", 1..=u16::MAX)?;
        let modes = [
            ("starttls", SmtpSecurity::StartTls),
            ("tls", SmtpSecurity::Tls),
            ("none", SmtpSecurity::None),
        ];
        let security = self.one_of("MAIL_TLS", &modes)?;
        let security = security.unwrap_or(if port == Some(465) {
            SmtpSecurity::Tls
        } else {
            SmtpSecurity::StartTls
        });
        let Some(server) =
            self.get("MAIL_SERVER", "a host name or address, without a port", |text| {
                is_host(text).then(|| text.into())
            })?
        else {
            return Ok(Delivery::Files(self.data_dir().join("mail")));
        };
        let login = match (self.text("MAIL_USERNAME"), self.secret("MAIL_PASSWORD")) {
            (Some(username), Some(password)) => Some((username.into(), password)),
            (None, None) => None,
            _ => bail!("MAIL_USERNAME and MAIL_PASSWORD go together; set both or neither"),
        };
        let port = port.unwrap_or(if security == SmtpSecurity::Tls { 465 } else { 587 });
        Ok(Delivery::Smtp(SmtpOptions {
            server,
            port,
            security,
            login,
            ca_file: self.text("MAIL_CA_FILE").map(Into::into),
        }))
    }

    /// Makes the folder for mail, if mail becomes files.
    pub(crate) fn prepare_delivery(&self) -> Result<()> {
        match self.delivery()? {
            Delivery::Files(folder) => create_private_folder(&folder),
            Delivery::Smtp(_) => Ok(()),
        }
    }

    /// `None` leaves it to the machine's own name, where `base_url` has none that others know.
    pub(super) fn helo_name(&self, base_url: &str) -> Result<Option<String>> {
        let given = self.get(
            "MAIL_HELO_NAME",
            "a host name like mail.example.com, or an IP address",
            |text| {
                let plain = text.trim_matches(['[', ']']);
                match Host::parse(plain) {
                    _ if plain.parse::<IpAddr>().is_ok() => Some(plain.into()),
                    Ok(Host::Domain(name)) => Some(name),
                    _ => None,
                }
            },
        )?;
        let is_known_abroad = |host: &Host<&str>| match host {
            Host::Domain(name) => name.contains('.'),
            Host::Ipv4(address) => !address.is_loopback(),
            Host::Ipv6(address) => !address.is_loopback(),
        };
        let url = Url::parse(base_url).ok();
        let host = url.as_ref().and_then(Url::host).filter(is_known_abroad);
        Ok(given.or(host.map(|host| host.to_string())))
    }
}

fn is_host(text: &str) -> bool {
    Host::parse(text).is_ok() || text.parse::<IpAddr>().is_ok()
}
