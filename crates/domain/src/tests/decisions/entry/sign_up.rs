//! Who may make an account for themselves.

use crate::Problem;
use crate::internal::{FieldRule, MailDomain, Requirement, SignUpPolicy};
use crate::tests::decisions::fixtures::{assert_parses, email};
use crate::tests::fixtures::{closed, only_at};

#[test]
fn sign_up_is_open_until_it_is_closed() {
    assert_eq!(SignUpPolicy::default().require_open(), Ok(()));
    assert_eq!(closed().sign_up.require_open(), Err(Requirement::OpenSignUp.unmet()));
}

#[test]
fn a_domain_is_kept_in_lower_case_and_punycode() {
    assert_parses(
        MailDomain::parse,
        &[
            ("example.com", Ok("example.com")),
            (" @Example.COM ", Ok("example.com")),
            ("Bücher.example", Ok("xn--bcher-kva.example")),
        ],
    );
}

#[test]
fn a_pattern_or_a_mailbox_is_no_domain() {
    for text in ["", "@", "*.example.com", ".example.com", "a@example.com", "a b.com", "[::1]"] {
        assert_eq!(MailDomain::parse(text), Err(Problem::NotAnEmail), "{text:?}");
    }
}

#[test]
fn a_listed_domain_is_accepted_however_it_is_spelled() {
    let policy = only_at(&["example.com", "bücher.example"]).sign_up;
    for text in ["a+b@example.com", "A@EXAMPLE.com", "a@BÜCHER.example", "a@xn--bcher-kva.example"]
    {
        assert_eq!(policy.check_address(Some(&email(text))), Ok(()), "{text}");
    }
}

#[test]
fn only_the_exact_domain_is_accepted_and_no_mailbox_that_relays() {
    let policy = only_at(&["example.com"]).sign_up;
    for text in [
        "a@mail.example.com",
        "a@notexample.com",
        "a@example.com.example.org",
        "example.com@example.org",
        "a@\u{435}xample.com",
        "a%example.org@example.com",
        "example.org!a@example.com",
    ] {
        let refused = FieldRule::AllowedDomain.broken().at("email");
        assert_eq!(policy.check_address(Some(&email(text))), Err(refused), "{text}");
    }
}

#[test]
fn a_list_of_domains_demands_an_address() {
    let refused = FieldRule::AddressRequired.broken().at("email");
    assert_eq!(only_at(&["example.com"]).sign_up.check_address(None), Err(refused));
}

#[test]
fn without_a_list_any_address_will_do_or_none() {
    for address in [None, Some(email("a%b@example.org"))] {
        assert_eq!(SignUpPolicy::default().check_address(address.as_ref()), Ok(()));
    }
}
