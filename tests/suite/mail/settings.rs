//! Mail settings that are wrong, and certificates as operators make them.

use rcgen::{BasicConstraints, CertificateParams, IsCa, date_time_ymd};

use super::{first_failure, sending_to};
use crate::harness::smtp::{Security, SmtpServer};
use crate::harness::*;

/// As `openssl req -x509 -subj /CN=localhost` makes it: an authority, with no alternative name.
fn from_openssl(fields: &mut CertificateParams) {
    fields.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    fields.subject_alt_names.clear();
}

#[test]
fn a_wrong_setting_is_named_at_the_start_by_doctor_and_on_the_mail_that_waits() {
    let closed_port = free_port().to_string();
    let cases = [
        (Security::None, "MAIL_TLS", "starttls", "MAIL_TLS", "MAIL_TLS=none"),
        (Security::StartTls, "MAIL_TLS", "tls", "MAIL_TLS", "MAIL_TLS=starttls"),
        (Security::StartTls, "MAIL_TLS", "none", "MAIL_TLS", "MAIL_TLS=starttls"),
        (Security::Tls, "MAIL_TLS", "starttls", "MAIL_TLS", "MAIL_TLS=tls"),
        (Security::Tls, "MAIL_CA_FILE", "", "MAIL_CA_FILE", "let MAIL_CA_FILE hold"),
        (Security::StartTls, "MAIL_PASSWORD", "wrong", "MAIL_PASSWORD", "check MAIL_USERNAME"),
        (
            Security::None,
            "MAIL_PORT",
            &closed_port,
            "MAIL_SERVER",
            "check MAIL_SERVER and MAIL_PORT",
        ),
    ];
    in_parallel(cases.len(), |case| {
        let (security, name, value, blamed, cure) = cases[case];
        let smtp = SmtpServer::start(security);
        let home = sending_to(&smtp).with(name, value);
        let server = home.start();
        home.run("doctor").finds("fault", blamed, cure);
        server.wait_for_log(cure);
        server.register("ann@example.com").is(201);
        let failure = first_failure(&home);
        assert!(failure.starts_with("queued: ") && failure.contains(cure), "{failure}");
        assert!(smtp.received().is_empty() && !server.log().contains(smtp::PASSWORD));
    });
}

#[test]
fn the_servers_own_certificate_is_trusted_from_mail_ca_file() {
    for security in [Security::StartTls, Security::Tls] {
        let smtp = SmtpServer::start_certified(security, from_openssl);
        let home = sending_to(&smtp);
        let server = home.start();
        server.register("ann@example.com").is(201);
        smtp.wait_for("ann@example.com");
    }
}

#[test]
fn no_password_goes_to_a_server_whose_certificate_is_another_or_has_expired() {
    for security in [Security::StartTls, Security::Tls] {
        let other = SmtpServer::start_certified(security, from_openssl);
        let home = sending_to(&other);
        home.write("smtp.pem", SmtpServer::start_certified(security, from_openssl).certificate);
        home.run("doctor").finds("fault", "MAIL_CA_FILE", "certificate is not in MAIL_CA_FILE");

        let expired = SmtpServer::start_certified(security, |fields| {
            from_openssl(fields);
            fields.not_after = date_time_ymd(2020, 1, 1);
        });
        sending_to(&expired).run("doctor").finds("fault", "MAIL_CA_FILE", "expired");
        assert_eq!([other.heard("AUTH"), expired.heard("AUTH")].concat(), [""; 0]);
    }
}

#[test]
fn the_name_in_ehlo_is_the_base_urls_unless_another_is_set() {
    for (base_url, name, said) in [
        ("https://auth.example.com:8443/id", "", "EHLO auth.example.com"),
        ("http://192.0.2.1:8000", "", "EHLO [192.0.2.1]"),
        ("https://auth.example.com", "Out.example.com", "EHLO out.example.com"),
        ("https://auth.example.com", "2001:db8::1", "EHLO [IPv6:2001:db8::1]"),
    ] {
        let smtp = SmtpServer::start(Security::None);
        sending_to(&smtp)
            .with("BASE_URL", base_url)
            .with("MAIL_HELO_NAME", name)
            .run("doctor")
            .ok();
        assert_eq!(smtp.heard("EHLO"), [said]);
    }
    let home = Installation::bare().with("MAIL_HELO_NAME", "a\r\nRSET");
    home.run("serve --port 0").fails_with("MAIL_HELO_NAME");
}
