//! Properties of the value types, from a fixed seed.

use proptest::prelude::*;
use unicode_normalization::UnicodeNormalization;

use crate::accounts::{AvatarUrl, Email, LoginName, PersonName, Username};
use crate::audit::ChainHead;
use crate::mocks::account;
use crate::model::passwords::check_unguessable;
use crate::passwords::{Password, PasswordAttempt};
use crate::rate_limits::RateLimit;
use crate::roles::{BuiltInRole, PermissionName, RoleName};
use crate::secrets::Mac;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_address_is_the_same_in_any_case_spacing_or_composition(text in "[a-zà-öа-я0-9]{1,12}@[a-zü]{1,12}\\.example") {
        let folded = Email::parse(&text).unwrap().folded();
        for spelling in [text.to_uppercase(), format!(" {text}\t"), text.nfd().collect()] {
            prop_assert_eq!(&Email::parse(&spelling).unwrap().folded(), &folded);
            prop_assert_eq!(LoginName::parse(&spelling).map(|name| name.as_str().to_owned()), Ok(folded.clone()));
        }
    }

    #[test]
    fn no_address_holds_what_could_split_a_header(head in "[a-z]{1,5}", odd in "[\\x00-\\x20\"<>,;:@\\\\()\\x7F\\x85\u{2028}]", in_domain: bool) {
        let text = if in_domain { format!("a@{head}{odd}b.example") } else { format!("{head}{odd}b@example.com") };
        prop_assert!(Email::parse(&text).is_err());
    }

    #[test]
    fn a_username_is_never_taken_for_an_address(text in "[\\PC@＠ ]{0,12}") {
        if let Ok(username) = Username::parse(&text) {
            prop_assert!(!LoginName::from(&username).is_address());
            prop_assert_eq!(Username::parse(username.as_str()), Ok(username));
        }
    }

    #[test]
    fn a_full_name_joins_back_unchanged(name in "\\pL([\\pL '.-]{0,60}\\pL)?") {
        let (first, last) = PersonName::split(&name).unwrap();
        prop_assert!(!last.as_str().contains(' '));
        prop_assert_eq!(PersonName::join(&first, &last), name);
    }

    #[test]
    fn a_password_is_kept_whole_or_refused_and_never_prints(text in "\\PC{0,300}") {
        let composed: String = text.nfc().collect();
        let parsed = Password::parse(&text.nfd().collect::<String>());
        prop_assert_eq!(parsed.is_ok(), (8..=256).contains(&composed.chars().count()));
        if let Ok(password) = parsed {
            prop_assert_eq!(password.expose(), &composed);
            let printed = format!("{password:?} {:?}", PasswordAttempt::parse(&composed));
            prop_assert!(!printed.contains(&composed));
        }
    }

    #[test]
    fn role_and_permission_names_are_safe_in_lists_and_headers(text in "[ -~é\\n]{0,6}") {
        let names = [RoleName::parse(&text).map(|name| name.to_string()), PermissionName::parse(&text).map(|name| name.to_string())];
        for name in names.into_iter().flatten() {
            prop_assert!(!name.is_empty() && name.bytes().all(|b| b.is_ascii_graphic() && b != b','));
        }
    }

    #[test]
    fn an_avatar_is_only_ever_a_web_address(scheme in "(?i)( ?https?|javascript|data|file|)", rest in "[:/]{0,3}\\PC{0,20}") {
        if let Ok(url) = AvatarUrl::parse(&format!("{scheme}{rest}")) {
            prop_assert!(url.as_str().starts_with("http://") || url.as_str().starts_with("https://"));
        }
    }

    #[test]
    fn a_rate_limit_reads_back_as_it_prints(text in "[1-9][0-9]{0,8}/(second|minute|hour|day)") {
        prop_assert_eq!(text.parse::<RateLimit>().unwrap().to_string(), text);
    }

    #[test]
    fn a_chain_head_reads_back_as_it_prints(position in 0..i64::MAX, seal in "[!-~]{0,60}") {
        let head = ChainHead { position, seal: Mac::from_stored(seal) };
        prop_assert_eq!(head.to_string().parse(), Ok(head));
    }
}

#[test]
fn obvious_passwords_are_refused_and_the_contracts_examples_are_not() {
    let owner = account(1, BuiltInRole::User);
    let is_accepted = |text| {
        check_unguessable(&Password::parse(text).unwrap(), &owner, &crate::Policy::default())
            .is_ok()
    };
    let examples = [
        "securepassword123",
        "mynewsecurepassword456",
        "newpassword123",
        "mynewpassword123",
        "securePassword123!",
        "NewPassword123!",
        "OldPassword123!",
        "SecurePass123!",
        "NewSecurePass123!",
        "User@123",
    ];
    assert_eq!(examples.map(is_accepted), [true; 10]);
    assert_eq!(
        ["password", "PaSsWoRd1", "12345678", "User1@example.com", "doorward2026"].map(is_accepted),
        [false; 5]
    );
}
