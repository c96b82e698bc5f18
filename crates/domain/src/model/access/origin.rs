use std::net::{IpAddr, Ipv6Addr};

use crate::model::text::breaks_layout;

const MAX_USER_AGENT_LENGTH: usize = 512;

named_enum! {
    /// One of the ways in. It decides how a session behaves.
    pub enum Dialect {
        Main = "main",
        Rbac = "rbac",
        Template = "template",
        Accessvault = "accessvault",
        /// The built-in pages, whose sessions live in cookies.
        Browser = "browser",
    }
}

impl Dialect {
    pub const fn admission(self) -> Admission {
        match self {
            Self::Accessvault => Admission::AddressOptional,
            Self::Main | Self::Rbac | Self::Template | Self::Browser => Admission::Full,
        }
    }
}

/// How far along an account must be to be let in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    Full,
    /// Also lets in an account that registered with no address, and so has none to verify.
    AddressOptional,
}

/// Where a request came from. The default, with nothing set, is the command line.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Origin {
    pub dialect: Option<Dialect>,
    pub address: Option<IpAddr>,
    user_agent: Option<String>,
}

impl Origin {
    pub fn new(dialect: Dialect, address: Option<IpAddr>, user_agent: Option<String>) -> Self {
        Self { dialect: Some(dialect), address: address.map(|ip| ip.to_canonical()), user_agent }
    }

    /// The user agent, made fit to store and show.
    pub(crate) fn user_agent(&self) -> Option<String> {
        let printable = self.user_agent.as_ref()?.chars().filter(|c| !breaks_layout(*c));
        Some(printable.take(MAX_USER_AGENT_LENGTH).collect())
    }

    /// What limits count by: the address, or for IPv6 its /64, since one client has all of that.
    pub(crate) fn network(&self) -> String {
        match self.address {
            Some(IpAddr::V4(address)) => address.to_string(),
            Some(IpAddr::V6(address)) => {
                format!("{}/64", Ipv6Addr::from_bits(address.to_bits() >> 64 << 64))
            }
            None => "local".into(),
        }
    }
}
