//! What tokens claim, which claims are accepted, and which keys sign.

use chrono::TimeDelta;
use serde_json::json;
use uuid::Uuid;

use super::fixtures::{DAY, HOUR, MINUTE, ann, ann_as, at, manager};
use crate::Policy;
use crate::access::{Dialect, Presented, Reason};
use crate::accounts::{Account, AccountRef};
use crate::mocks::{NOW, session};
use crate::model::tokens::KeyAges;
use crate::roles::BuiltInRole::{Admin, Auditor, User};
use crate::sessions::{Rotation, Session};
use crate::tokens::TokenKind::{Access, Browser, Gate, Refresh, Reset, Ticket, Verify};
use crate::tokens::{Claims, PublicKey, SigningKey, Token, TokenKind};

const KINDS: [TokenKind; 7] = [Access, Refresh, Verify, Reset, Browser, Gate, Ticket];
const JTI: Uuid = Uuid::from_u128(9);

fn policy() -> Policy {
    let issuer = "issuer".into();
    Policy { issuer, audience: "app".into(), require_approval: true, ..Policy::default() }
}

fn claims(kind: TokenKind) -> Claims {
    Claims::new(kind, &ann(), JTI, NOW..at(10), &policy())
}

fn anns_session() -> Session {
    Session { id: Uuid::from_u128(0x73), ..session(&ann(), Dialect::Accessvault) }
}

fn access_claims(account: &Account) -> Claims {
    Claims::for_access(account, &anns_session(), JTI, &policy(), at(5))
}

#[test]
fn each_use_of_a_token_has_its_own_claims_and_only_access_has_the_public_audience() {
    let rotation = Rotation { generation: 5, at: at(100), burst_generation: 3, burst_at: at(95) };
    let rotated = Session { rotation, ..anns_session() };
    let sid = rotated.id;
    let sub = ann().uuid;
    let time = |seconds| at(seconds).timestamp();
    for (claims, encoded) in [
        (
            claims(Reset),
            json!({
                "typ": "reset", "sub": sub, "uid": 1, "iss": "issuer", "aud": "app:internal",
                "iat": time(0), "exp": time(10), "jti": JTI,
            }),
        ),
        (
            access_claims(&ann()),
            json!({
                "typ": "access", "sub": sub, "uid": 1, "iss": "issuer", "aud": "app",
                "iat": time(5), "exp": time(5 + HOUR), "jti": JTI, "sid": sid, "role": "user",
            }),
        ),
        (
            Claims::for_session(Refresh, &ann(), &rotated, &policy()),
            json!({
                "typ": "refresh", "sub": sub, "uid": 1, "iss": "issuer", "aud": "app:internal",
                "iat": time(100), "exp": time(DAY), "jti": Uuid::from_u128(0x73 ^ 5), "sid": sid,
                "gen": 5,
            }),
        ),
    ] {
        assert_eq!(json!(claims), encoded);
        assert_eq!(claims.account(), AccountRef::Uuid(sub));
        assert_eq!(serde_json::from_value::<Claims>(encoded).unwrap(), claims);
    }
}

#[test]
fn an_account_that_cannot_enter_everywhere_gets_the_pending_audience() {
    for (account, audience) in [
        (ann(), "app"),
        (Account { email_confirmed: false, ..ann() }, "app"),
        (Account { admitted: false, ..ann() }, "app:pending"),
        (Account { admitted: false, email: None, ..ann() }, "app:pending"),
        (Account { approval: None, ..ann() }, "app:pending"),
        (Account { disabled: true, ..ann() }, "app:pending"),
    ] {
        assert_eq!(access_claims(&account).aud, audience, "{account:?}");
    }
}

#[test]
fn an_access_token_names_the_highest_built_in_role() {
    for (account, role) in [
        (manager(), "user"),
        (ann_as(&[User, Auditor]), "auditor"),
        (ann_as(&[Auditor, Admin]), "admin"),
    ] {
        assert_eq!(access_claims(&account).role.as_deref(), Some(role));
    }
}

#[test]
fn one_kind_of_token_never_passes_for_another() {
    for signed in KINDS {
        for wanted in KINDS {
            let answer = if signed == wanted { Ok(()) } else { Err(Reason::Forged) };
            assert_eq!(
                claims(signed).check(wanted, &policy(), NOW),
                answer,
                "{signed:?} {wanted:?}"
            );
        }
    }
}

#[test]
fn claims_must_have_this_servers_issuer_and_one_of_its_audiences() {
    for (iss, aud, answer) in [
        ("issuer", "app", Ok(())),
        ("issuer", "app:internal", Ok(())),
        ("issuer", "app:pending", Ok(())),
        ("issuer", "app:other", Err(Reason::Forged)),
        ("issuer", "app2", Err(Reason::Forged)),
        ("issuer", "other:internal", Err(Reason::Forged)),
        ("issuer", "", Err(Reason::Forged)),
        ("issuer2", "app", Err(Reason::Forged)),
    ] {
        let claims = Claims { iss: iss.into(), aud: aud.into(), ..claims(Access) };
        assert_eq!(claims.check(Access, &policy(), NOW), answer, "{iss} for {aud}");
    }
}

#[test]
fn claims_hold_until_they_expire_even_before_their_issue() {
    for (wanted, now, answer) in [
        (Access, -HOUR, Ok(())),
        (Access, 9, Ok(())),
        (Access, 10, Err(Reason::Expired)),
        (Refresh, 10, Err(Reason::Forged)),
    ] {
        assert_eq!(claims(Access).check(wanted, &policy(), at(now)), answer, "at {now}");
    }
}

#[test]
fn each_kind_of_token_has_its_name_in_claims_and_in_rejections() {
    for (kind, name, presented) in [
        (Access, "access", Presented::AccessToken),
        (Refresh, "refresh", Presented::RefreshToken),
        (Verify, "verify", Presented::VerifyLink),
        (Reset, "reset", Presented::ResetLink),
        (Browser, "browser", Presented::AccessToken),
        (Gate, "gate", Presented::AccessToken),
        (Ticket, "ticket", Presented::AccessToken),
    ] {
        assert_eq!((json!(kind), kind.presented()), (json!(name), presented));
    }
}

#[test]
fn a_token_is_three_parts_of_url_safe_base64_and_of_limited_length() {
    for (text, is_well_formed) in [
        ("aZ0.-_.c", true),
        (&format!("a.b.{}", "c".repeat(1020)), true),
        (&format!("a.b.{}", "c".repeat(1021)), false),
        ("", false),
        ("a.b", false),
        ("a.b.", false),
        (".b.c", false),
        ("a..c", false),
        ("a.b.c.", false),
        ("a.b.c.d", false),
        ("a.b.c=", false),
        ("a+.b.c", false),
        ("a.b/.c", false),
        ("a.b.é", false),
        (" a.b.c", false),
    ] {
        assert_eq!(Token::is_well_formed(text), is_well_formed, "{text:?}");
    }
}

/// `a` signs from [`NOW`], `b` from a day later, and `c` from a day after that.
fn signing_keys() -> [SigningKey; 3] {
    [("a", 0), ("b", DAY), ("c", 2 * DAY)].map(|(kid, from)| SigningKey {
        public: PublicKey { kid: kid.into(), x: "x".into(), y: "y".into() },
        signs_from: at(from),
    })
}

fn kids(keys: &[SigningKey]) -> String {
    keys.iter().map(|key| key.public.kid.as_str()).collect()
}

#[test]
fn the_newest_key_whose_time_has_come_signs_or_else_the_first() {
    let keys = signing_keys();
    for (stored, now, signer) in [
        (0, 0, None),
        (3, -1, Some("a")),
        (3, DAY - 1, Some("a")),
        (3, DAY, Some("b")),
        (3, 9 * DAY, Some("c")),
    ] {
        let ages = KeyAges::of(&keys[..stored], &policy(), at(now));
        assert_eq!(ages.signer.map(|key| key.public.kid.as_str()), signer, "at {now}");
    }
}

#[test]
fn a_replaced_key_is_published_until_five_minutes_after_its_last_token() {
    let keys = signing_keys();
    for (policy_minutes, now, retired, live) in [
        (None, 0, "", "abc"),
        (None, DAY + 125 * MINUTE, "", "abc"),
        (None, DAY + 125 * MINUTE + 1, "a", "bc"),
        (Some(10), DAY + 15 * MINUTE, "", "abc"),
        (Some(10), DAY + 15 * MINUTE + 1, "a", "bc"),
        (Some(600), DAY + 605 * MINUTE, "", "abc"),
        (None, 999 * DAY, "ab", "c"),
    ] {
        let access_token_lifetime = policy_minutes.map(TimeDelta::minutes);
        let ages = KeyAges::of(&keys, &Policy { access_token_lifetime, ..policy() }, at(now));
        let published = String::from_iter(ages.published().into_iter().map(|key| key.kid));
        assert_eq!(
            [kids(ages.retired), kids(ages.live), published],
            [retired, live, live],
            "{now}"
        );
    }
}
