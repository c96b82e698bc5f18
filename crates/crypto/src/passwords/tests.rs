use proptest::prelude::*;

use super::*;

const SALT_AND_OUTPUT: &str = "c2FsdHNhbHRzYWx0$AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA";
const HEX: &str = "00000000000000000000000000000000";

fn hasher(iterations: u32) -> Argon2Hasher {
    Argon2Hasher::new(Argon2Costs { memory_kib: 64, iterations, parallelism: 1 }, NonZeroUsize::MIN)
        .unwrap()
}

fn verdict(hasher: &Argon2Hasher, attempt: &str, hash: &PasswordHash) -> Verdict {
    hasher.verify(&PasswordAttempt::parse(attempt).unwrap(), Some(hash.clone())).unwrap()
}

#[test]
fn a_hash_is_salted_standard_and_replaced_when_the_costs_change() {
    let password = Password::parse("long enough").unwrap();
    let hash = hasher(1).hash(&password).unwrap();
    assert_ne!(hash, hasher(1).hash(&password).unwrap());
    argon2::PasswordVerifier::<str>::verify_password(
        &Argon2::default(),
        b"long enough",
        hash.expose(),
    )
    .unwrap();
    assert_eq!(verdict(&hasher(1), "long enough", &hash), Verdict::Right);
    assert_eq!(verdict(&hasher(2), "long enougH", &hash), Verdict::Wrong);
    let Verdict::Upgrade(upgraded) = verdict(&hasher(2), "long enough", &hash) else {
        panic!("no upgrade")
    };
    assert_eq!(verdict(&hasher(2), "long enough", &upgraded), Verdict::Right);
}

#[test]
fn absurd_costs_are_neither_imported_nor_computed() {
    for hash in [
        format!("$argon2id$v=19$m=4194304,t=1,p=1${SALT_AND_OUTPUT}"),
        format!("$argon2id$v=19$m=64,t=4000000000,p=1${SALT_AND_OUTPUT}"),
        format!("$2b$31${}", ".".repeat(53)),
        format!("pbkdf2:sha256:4000000000$salt${HEX}"),
        format!("scrypt:1073741824:8:1$salt${HEX}"),
        format!("scrypt:16384:8:100000$salt${HEX}"),
    ] {
        assert_eq!(hasher(1).adopt(&hash), Err(HashProblem::TooCostly), "{hash}");
        assert_eq!(verdict(&hasher(1), "", &PasswordHash::from_stored(hash)), Verdict::Wrong);
    }
}

#[test]
fn a_hash_too_short_to_tell_passwords_apart_is_not_one() {
    for hash in ["pbkdf2:sha256:1$salt$", "pbkdf2:sha256:1$salt$00", "pbkdf2_sha256$1$salt$AA=="] {
        assert_eq!(hasher(1).adopt(hash), Err(HashProblem::Unsupported), "{hash}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_hash_is_refused_or_simply_does_not_match(which in 0..5_usize, at: prop::sample::Index, cut in 0..3_usize, patch in "[$:,=0-1a-z]{0,2}|é") {
        let mut text = [
            format!("$argon2id$v=19$m=8,t=1,p=1${SALT_AND_OUTPUT}"),
            format!("bcrypt_sha256$$2b$04${}", ".".repeat(53)),
            format!("pbkdf2_sha1$1${SALT_AND_OUTPUT}="),
            format!("pbkdf2:sha256:1$salt${HEX}"),
            format!("scrypt:2:1:1$salt${HEX}"),
        ][which].clone();
        let at = at.index(text.len());
        text.replace_range(at..(at + cut).min(text.len()), &patch);
        if let Ok(hash) = hasher(1).adopt(&text) {
            prop_assert_eq!(verdict(&hasher(1), "password", &hash), Verdict::Wrong);
        }
    }
}
