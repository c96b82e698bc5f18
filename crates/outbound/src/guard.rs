//! Which destinations a request may have. It is judged by the IP address that it would connect to,
//! so a name that resolves differently the next time gains nothing.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::{IpNet, Ipv4Net, Ipv6Net};
use url::Host;

/// Those that IANA lists as not globally reachable, and multicast.
const PRIVATE_V4: [Ipv4Net; 14] = [
    v4([0, 0, 0, 0], 8),
    v4([10, 0, 0, 0], 8),
    v4([100, 64, 0, 0], 10),
    v4([127, 0, 0, 0], 8),
    v4([169, 254, 0, 0], 16),
    v4([172, 16, 0, 0], 12),
    v4([192, 0, 0, 0], 24),
    v4([192, 0, 2, 0], 24),
    v4([192, 168, 0, 0], 16),
    v4([198, 18, 0, 0], 15),
    v4([198, 51, 100, 0], 24),
    v4([203, 0, 113, 0], 24),
    v4([224, 0, 0, 0], 4),
    v4([240, 0, 0, 0], 4),
];
const GLOBAL_V6: Ipv6Net = v6(0x2000, 0, 3);
/// Teredo and other protocols' own, documentation, and 6to4.
const SPECIAL_V6: [Ipv6Net; 4] =
    [v6(0x2001, 0, 23), v6(0x2001, 0xdb8, 32), v6(0x3fff, 0, 20), v6(0x2002, 0, 16)];
/// On a network with only IPv6, these stand for the IPv4 address in their last bits.
const NAT64: Ipv6Net = v6(0x64, 0xff9b, 96);

const fn v4([a, b, c, d]: [u8; 4], prefix: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(a, b, c, d), prefix)
}

const fn v6(first: u16, second: u16, prefix: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(first, second, 0, 0, 0, 0, 0, 0), prefix)
}

/// An entry of `OUTBOUND_ALLOW`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Allowed {
    Network(IpNet),
    /// Whatever this name resolves to, as suits a container's.
    Host(String),
}

impl Allowed {
    pub fn parse(text: &str) -> Option<Self> {
        let address = || text.parse::<IpAddr>().ok().map(|it| it.to_canonical().into());
        if let Some(network) = text.parse().ok().or_else(address) {
            return Some(Self::Network(network));
        }
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        match Host::parse(text).ok()? {
            Host::Domain(name) if name.bytes().all(is_plain) => Some(Self::Host(name)),
            Host::Domain(_) | Host::Ipv4(_) | Host::Ipv6(_) => None,
        }
    }
}

/// Whether a request for `host` may connect to `address`.
pub(crate) fn permits(allowed: &[Allowed], host: &str, address: IpAddr) -> bool {
    let address = unwrapped(address);
    let covers = |entry: &Allowed| match entry {
        Allowed::Network(network) => network.contains(&address),
        Allowed::Host(name) => name.eq_ignore_ascii_case(host),
    };
    is_public(address) || allowed.iter().any(covers)
}

fn unwrapped(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(v6) if NAT64.contains(&v6) => Ipv4Addr::from_bits(v6.to_bits() as u32).into(),
        plain => plain,
    }
}

fn is_public(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(v4) => !PRIVATE_V4.iter().any(|network| network.contains(&v4)),
        IpAddr::V6(v6) => {
            GLOBAL_V6.contains(&v6) && !SPECIAL_V6.iter().any(|network| network.contains(&v6))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(allowed: &[&str], host: &str, address: &str) -> bool {
        let allowed = Vec::from_iter(allowed.iter().map(|text| Allowed::parse(text).unwrap()));
        permits(&allowed, host, address.parse().unwrap())
    }

    #[test]
    fn only_public_addresses_pass_unless_listed() {
        let private = "0.0.0.0 10.1.2.3 100.100.100.200 127.0.0.1 127.255.0.9 169.254.169.254 172.16.0.1 \
            172.31.255.255 192.0.0.192 192.168.1.1 198.19.0.1 224.0.0.1 255.255.255.255 :: ::1 ::127.0.0.1 \
            ::ffff:127.0.0.1 ::ffff:10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 fc00::1 fd00:ec2::254 fe80::1 \
            fec0::1 ff02::1 2001::1 2001:db8::1 2002:7f00:1::";
        let public =
            "1.2.3.4 100.128.0.1 172.32.0.1 ::ffff:1.2.3.4 64:ff9b::102:304 2a00::1 2001:200::1";
        for address in private.split_whitespace() {
            assert!(!passes(&[], "app.example", address), "{address}");
        }
        for address in public.split_whitespace() {
            assert!(passes(&[], "app.example", address), "{address}");
        }
    }

    #[test]
    fn an_entry_opens_its_own_network_or_name_and_no_other() {
        for (entry, host, address, is_open) in [
            ("10.0.0.0/24", "app", "10.0.0.7", true),
            ("10.0.0.0/24", "app", "::ffff:10.0.0.7", true),
            ("10.0.0.0/24", "app", "10.0.1.7", false),
            ("127.0.0.1", "localhost", "127.0.0.1", true),
            ("127.0.0.1", "localhost", "::1", false),
            ("Grafana", "grafana", "172.18.0.5", true),
            ("grafana", "grafana.example", "172.18.0.5", false),
        ] {
            assert_eq!(passes(&[entry], host, address), is_open, "{entry} for {host} at {address}");
        }
    }

    #[test]
    fn a_url_a_port_or_a_pattern_is_no_entry() {
        for text in
            ["http://app", "app:3000", "*.example.com", "10.0.0.0/33", "10.1", "0x7f000001", ""]
        {
            assert_eq!(Allowed::parse(text), None, "{text}");
        }
    }
}
