//! Where a request came from.

use crate::access::{Admission, Dialect, Origin};

#[test]
fn each_dialect_has_its_stored_name_and_only_accessvault_excuses_the_address() {
    let table = [
        ("main", Admission::Full),
        ("rbac", Admission::Full),
        ("template", Admission::Full),
        ("accessvault", Admission::AddressOptional),
        ("browser", Admission::Full),
    ];
    let dialects = Dialect::ALL.iter().map(|dialect| (dialect.name(), dialect.admission()));
    assert_eq!(Vec::from_iter(dialects), table);
}

#[test]
fn a_client_is_its_ipv4_address_or_its_ipv6_network() {
    for (address, network) in [
        (Some("192.0.2.7"), "192.0.2.7"),
        (Some("::ffff:192.0.2.7"), "192.0.2.7"),
        (Some("2001:db8:0:1::"), "2001:db8:0:1::/64"),
        (Some("2001:db8:0:1:ffff:ffff:ffff:ffff"), "2001:db8:0:1::/64"),
        (Some("2001:db8:0:0:ffff:ffff:ffff:ffff"), "2001:db8::/64"),
        (None, "local"),
    ] {
        let origin = Origin::new(Dialect::Main, address.map(|text| text.parse().unwrap()), None);
        assert_eq!(origin.network(), network, "{address:?}");
    }
}

#[test]
fn a_user_agent_is_kept_as_one_line_of_limited_length() {
    for (sent, kept) in [
        (None, None),
        (Some("curl/8.5 (é)".into()), Some("curl/8.5 (é)".into())),
        (Some("a\r\nb\0c\u{202E}d".into()), Some("abcd".into())),
        (Some("é".repeat(512)), Some("é".repeat(512))),
        (Some("é".repeat(513)), Some("é".repeat(512))),
        (Some("\n".repeat(512) + "a"), Some("a".into())),
    ] {
        assert_eq!(Origin::new(Dialect::Main, None, sent).user_agent(), kept);
    }
}
