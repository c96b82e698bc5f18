//! Stand-ins for cryptography, whose results a test can read.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

use crate::internal::{ForeignHashes, HashKind};
use crate::mocks::Mocks;
use crate::passwords::{HashProblem, PasswordHash, Verdict};
use crate::ports::foreign_hashes::MockForeignHashes;
use crate::second_factor::Enrolment;
use crate::secrets::{Ciphertext, MacCheck};
use crate::tokens::{Claims, KeyPair, PublicKey, Token};

/// Every stored account's password.
pub(crate) const RIGHT_PASSWORD: &str = "the right password";

/// A token that the scene takes as signed by the server.
pub(crate) fn token_with(claims: &Claims) -> String {
    format!("head.{}.signed", BASE64_URL_SAFE_NO_PAD.encode(serde_json::to_vec(claims).unwrap()))
}

pub(crate) fn claims_in(token: &str) -> Option<Claims> {
    let payload = token.strip_prefix("head.")?.strip_suffix(".signed")?;
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(payload).ok()?).ok()
}

pub(crate) fn encrypted(secret: &[u8]) -> Ciphertext {
    Ciphertext::from_stored(hex::encode(secret))
}

pub(crate) fn public_key(kid: &str) -> PublicKey {
    PublicKey { kid: kid.into(), x: "x".into(), y: "y".into() }
}

/// A hash starts with `$`, and its name says if it is weak or needs the secret `key`.
pub(super) fn foreign_hashes() -> Arc<dyn ForeignHashes> {
    let mut hashes = MockForeignHashes::new();
    hashes.expect_kind().returning(|foreign| match foreign {
        "$costly" => Err(HashProblem::TooCostly),
        _ if !foreign.starts_with('$') => Err(HashProblem::UnknownFormat),
        _ => Ok(HashKind {
            name: "hash",
            is_weak: foreign == "$weak",
            needs_secret: foreign == "$keyed",
        }),
    });
    hashes
        .expect_keep()
        .returning(|foreign| Ok(PasswordHash::from_stored(format!("kept {foreign}"))));
    hashes.expect_verify_with_secret().returning(|attempt, hash, secret| {
        let is_right =
            (attempt.as_typed(), hash.expose(), secret) == (RIGHT_PASSWORD, "kept $keyed", b"key");
        Ok(if is_right {
            Verdict::Upgrade(PasswordHash::from_stored("own".into()))
        } else {
            Verdict::Wrong
        })
    });
    Arc::new(hashes)
}

pub(super) fn stand_in(mocks: &mut Mocks) {
    mocks.hasher.expect_hash().returning(|password| {
        Ok(PasswordHash::from_stored(format!("hash of {}", password.expose())))
    });
    mocks.hasher.expect_verify().returning(|attempt, _| {
        Ok(if attempt.as_typed() == RIGHT_PASSWORD { Verdict::Right } else { Verdict::Wrong })
    });
    mocks.hasher.expect_adopt().returning(|foreign| {
        let hash = foreign.starts_with('$').then(|| PasswordHash::from_stored(foreign.into()));
        hash.ok_or(HashProblem::UnknownFormat)
    });

    mocks.tokens.expect_sign().returning(|claims| Ok(Token::from_signed(token_with(claims))));
    mocks.tokens.expect_verify().returning(|token, _| claims_in(token));
    mocks.tokens.expect_generate_key_pair().returning(|| {
        Ok(KeyPair { public: public_key("new"), private: b"private new".to_vec().into() })
    });

    mocks.vault.expect_encrypt().returning(|_, secret| Ok(encrypted(secret)));
    mocks.vault.expect_decrypt().returning(|_, text| Some(hex::decode(text.as_str()).ok()?.into()));
    mocks.vault.expect_has_previous_keys().return_const(false);
    mocks.vault.expect_legacy_digest().return_const(None);
    mocks.vault.expect_check_mac().returning(|message, mac| {
        if mac.as_str() == hex::encode(message) { MacCheck::Valid } else { MacCheck::Invalid }
    });

    // A code that is a number is right, for the time step of that number.
    mocks.totp.expect_matching_step().returning(|_, code, _| code.parse().ok());
    mocks.totp.expect_describe().returning(|secret, issuer, account| {
        let otpauth_uri = format!("otpauth://totp/{issuer}:{account}").into();
        Ok(Enrolment { secret: hex::encode(secret).into(), otpauth_uri })
    });
}
