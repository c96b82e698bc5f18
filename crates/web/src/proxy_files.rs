//! The lines that put an application behind each proxy. The files in `config/` are these for `notes`.

use std::net::{Ipv4Addr, SocketAddr};

use askama::Template;
use doorward_domain::internal::{Application, OriginPattern};
use doorward_domain::{Error, Fault, Invalid, Problem};
use url::{Host, Url};

/// Where an application listens, unless the operator says.
pub const USUAL_UPSTREAM: &str = "127.0.0.1:3000";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Proxy {
    Nginx,
    Caddy,
    Traefik,
}

impl Proxy {
    pub const ALL: [Self; 3] = [Self::Nginx, Self::Caddy, Self::Traefik];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Nginx => "nginx",
            Self::Caddy => "Caddy",
            Self::Traefik => "Traefik",
        }
    }

    pub fn parse(text: &str) -> Result<Self, Problem> {
        let named = Self::ALL.into_iter().find(|proxy| proxy.name().eq_ignore_ascii_case(text));
        named.ok_or(Problem::rule("expected nginx, caddy or traefik"))
    }

    pub fn configuration(
        self,
        application: &Application,
        upstream: &Upstream,
        doorward: Whereabouts,
    ) -> Result<String, Error> {
        let site = &Site::of(application, upstream, doorward);
        site.check_addresses()?;
        let rendered = match self {
            Self::Nginx => Nginx { site }.render(),
            Self::Caddy => Caddy { site }.render(),
            Self::Traefik => Traefik { site }.render(),
        };
        Ok(rendered.map_err(Fault::new)? + "\n")
    }
}

/// Where Doorward is.
#[derive(Clone, Copy)]
pub struct Whereabouts<'a> {
    /// For the proxy.
    pub address: SocketAddr,
    /// For browsers.
    pub base_url: &'a str,
}

/// Where to reach a server that listens at `address`, which may stand for every interface.
pub fn from_same_machine(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    address
}

/// Where the proxy reaches the application, as a host and a port.
#[derive(Debug, Clone)]
pub struct Upstream(String);

impl Upstream {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let address = text.strip_prefix("http://").unwrap_or(text).trim_end_matches('/');
        let has_port =
            address.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
        let origin = OriginPattern::parse(&format!("http://{address}"));
        let is_plain =
            address.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte));
        if has_port && is_plain && origin.is_ok() {
            Ok(Self(address.into()))
        } else {
            Err(Problem::rule("expected a host and a port, like 127.0.0.1:3000"))
        }
    }
}

impl Default for Upstream {
    fn default() -> Self {
        Self(USUAL_UPSTREAM.into())
    }
}

/// Every value here has been parsed, and has no character that a proxy's file would act on.
struct Site<'a> {
    slug: &'a str,
    upstream: &'a str,
    doorward: SocketAddr,
    /// The path that Doorward has, if it shares this origin.
    own_path: Option<String>,
    /// It starts with `*.` if it stands for sub-domains.
    host: String,
    port: u16,
    is_https: bool,
    /// The host is an IP address, at which the proxy then listens for any name.
    is_address: bool,
}

impl<'a> Site<'a> {
    /// At the application's first origin, or else at `http://127.0.0.1:8080`.
    fn of(application: &'a Application, upstream: &'a Upstream, doorward: Whereabouts) -> Self {
        let home = application.origins.first().and_then(|origin| Url::parse(origin.as_str()).ok());
        let home = home.as_ref();
        let base = Url::parse(doorward.base_url).ok();
        let base = base.filter(|base| home.is_some_and(|home| home.origin() == base.origin()));
        let is_plain = |path: &String| {
            path.len() > 1
                && path.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/-_.".contains(&byte))
        };
        Self {
            slug: application.slug.as_str(),
            upstream: &upstream.0,
            doorward: doorward.address,
            own_path: base.map(|base| base.path().into()).filter(is_plain),
            host: home.and_then(Url::host_str).unwrap_or("127.0.0.1").into(),
            port: home.and_then(Url::port_or_known_default).unwrap_or(8080),
            is_https: home.is_some_and(|url| url.scheme() == "https"),
            is_address: !matches!(home.and_then(Url::host), Some(Host::Domain(_))),
        }
    }

    /// It is an easy slip to give the application's own address as its origin.
    fn check_addresses(&self) -> Result<(), Invalid> {
        let listening = format!("{}:{}", self.host, self.port);
        if listening == self.upstream || listening == self.doorward.to_string() {
            let problem = format!(
                "the proxy would listen at {listening}, which is taken; an origin is where browsers \
                 reach the proxy, so give the application another one"
            );
            return Err(Problem::Rule(problem.into()).at(""));
        }
        Ok(())
    }

    fn traefik_rule(&self) -> String {
        match (self.host.as_str(), self.host.strip_prefix('*')) {
            (_, Some(domain)) => format!("HostRegexp(`^.+{}$`)", domain.replace('.', "[.]")),
            ("127.0.0.1", _) => "(Host(`127.0.0.1`) || Host(`localhost`))".into(),
            (host, _) => format!("Host(`{}`)", host.trim_matches(['[', ']'])),
        }
    }
}

#[derive(Template)]
#[template(path = "nginx.conf", escape = "none")]
struct Nginx<'a> {
    site: &'a Site<'a>,
}

#[derive(Template)]
#[template(path = "Caddyfile", escape = "none")]
struct Caddy<'a> {
    site: &'a Site<'a>,
}

#[derive(Template)]
#[template(path = "traefik.yml", escape = "none")]
struct Traefik<'a> {
    site: &'a Site<'a>,
}
