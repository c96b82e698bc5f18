//! The client's address, which limits and the audit log rely on.

use std::net::{IpAddr, SocketAddr};

use actix_web::HttpRequest;
use actix_web::http::header::X_FORWARDED_FOR;
use ipnet::IpNet;

pub(crate) fn client_address(request: &HttpRequest, trusted: &[IpNet]) -> Option<IpAddr> {
    let peer = request.peer_addr()?.ip();
    if trusted.is_empty() {
        return Some(peer);
    }
    let lines: Vec<&[u8]> =
        request.headers().get_all(X_FORWARDED_FOR).map(|line| line.as_bytes()).collect();
    Some(behind_proxies(peer, &lines, trusted))
}

/// Each proxy appends the address that it saw. So the list is believed from the right, and only as
/// far as trusted proxies wrote it: the rest is whatever the client sent.
fn behind_proxies(peer: IpAddr, forwarded_for: &[&[u8]], trusted: &[IpNet]) -> IpAddr {
    let mut hops = forwarded_for.iter().flat_map(|line| line.split(|byte| *byte == b',')).rev();
    let mut client = peer.to_canonical();
    while trusted.iter().any(|network| network.contains(&client))
        && let Some(hop) = hops.next().and_then(parse_hop)
    {
        client = hop;
    }
    client
}

/// Some proxies add the port, brackets or quotes.
fn parse_hop(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim().trim_matches('"');
    let with_port = || hop.parse::<SocketAddr>().ok().map(|socket| socket.ip());
    hop.trim_matches(['[', ']']).parse().ok().or_else(with_port).map(|ip: IpAddr| ip.to_canonical())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn client(peer: &str, lines: &[&[u8]]) -> String {
        behind_proxies(peer.parse().unwrap(), lines, &["10.0.0.0/8".parse().unwrap()]).to_string()
    }

    #[test]
    fn the_forms_that_proxies_send_are_read() {
        assert_eq!(client("10.0.0.1", &[b"198.51.100.7:4711"]), "198.51.100.7");
        assert_eq!(client("10.0.0.1", &[b"[2001:db8::1]:443, 10.0.0.2"]), "2001:db8::1");
        assert_eq!(client("::ffff:10.0.0.1", &[b"\"[2001:db8::1]\""]), "2001:db8::1");
        assert_eq!(client("10.0.0.1", &[b"192.0.2.1", b"::ffff:198.51.100.7"]), "198.51.100.7");
        assert_eq!(client("10.0.0.1", &[b"192.0.2.1, unknown"]), "10.0.0.1");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn nothing_that_a_client_sends_changes_its_address(forged: Vec<u8>) {
            let appended = [&forged[..], b", 198.51.100.7"].concat();
            prop_assert_eq!(client("10.0.0.1", &[&appended]), "198.51.100.7");
            prop_assert_eq!(client("198.51.100.7", &[&forged]), "198.51.100.7");
        }
    }
}
