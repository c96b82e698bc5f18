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
        format!("$scrypt$ln=30,r=8,p=1${SALT_AND_OUTPUT}"),
        format!("$firebase$ln=30,r=8,p=1${SALT_AND_OUTPUT}"),
        format!("$pbkdf2-sha256$i=4000000000${SALT_AND_OUTPUT}"),
        format!("$5$rounds=999999999$salt${}", ".".repeat(43)),
        format!("$P$S{}", ".".repeat(30)),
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

#[test]
fn a_hash_that_could_not_be_checked_or_kept_safely_is_refused() {
    let output = ".".repeat(22);
    for hash in [
        format!("$2x$04${}", ".".repeat(53)),
        format!("$1$ab+cd${output}"),
        // The template is `{PASSWORD}pepper`.
        "$md5$pf=e1BBU1NXT1JEfXBlcHBlcg$$AAAAAAAAAAAAAAAAAAAAAA".into(),
        format!("wrapped:des,ab;$argon2id$v=19$m=8,t=1,p=1${SALT_AND_OUTPUT}"),
    ] {
        assert_eq!(hasher(1).kind(&hash), Err(HashProblem::Unsupported), "{hash}");
    }
}

#[test]
fn a_hash_of_nothing_lets_nobody_in() {
    let md5_of_nothing = "1B2M2Y8AsgTpgAmY7PhCfg==";
    for hash in [format!("wordpress:$md5${md5_of_nothing}"), bcrypt::hash("", 4).unwrap()] {
        let kept = hasher(1).keep(&hash).unwrap();
        assert_eq!(
            ["", " "].map(|attempt| verdict(&hasher(1), attempt, &kept)),
            [Verdict::Wrong, Verdict::Wrong]
        );
    }
}

#[test]
fn a_wrapped_hash_matches_the_password_and_not_the_weak_hash() {
    // As a database holds it, so that this form cannot change unnoticed.
    let kept = PasswordHash::from_stored("imported:wordpress:wrapped:phpass,9,ZxKuFgW6;$argon2id$v=19$m=128,t=2,p=1$KNUoFChbT5AFs3O89ulgyA$Qe3cX7nk0lY57c5ZlQxAKtlApY3KGC4cRguUuSvAWYc".into());
    assert_eq!(verdict(&hasher(1), "ZxKuFgW6kMK9cxSKQen2VzEZylxJT.", &kept), Verdict::Wrong);
    assert_eq!(verdict(&hasher(1), "kMK9cxSKQen2VzEZylxJT.", &kept), Verdict::Wrong);
    assert!(matches!(verdict(&hasher(1), "Old-password-1", &kept), Verdict::Upgrade(_)));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_hash_is_refused_or_simply_does_not_match(which in 0..11_usize, at: prop::sample::Index, cut in 0..3_usize, patch in "[$:,=0-1a-z]{0,2}|é") {
        let mut text = [
            format!("$argon2id$v=19$m=8,t=1,p=1${SALT_AND_OUTPUT}"),
            format!("bcrypt_sha256$$2b$04${}", ".".repeat(53)),
            format!("pbkdf2_sha1$1${SALT_AND_OUTPUT}="),
            format!("pbkdf2:sha256:1$salt${HEX}"),
            format!("scrypt:2:1:1$salt${HEX}"),
            format!("$scrypt$ln=1,r=1,p=1${SALT_AND_OUTPUT}"),
            format!("$5$rounds=1000$salt${}", ".".repeat(43)),
            format!("$apr1$salt${}", ".".repeat(22)),
            format!("wordpress:$P$5{}", ".".repeat(30)),
            "{CRYPT}ab...........".into(),
            "$md5$pf=e1NBTFR9e1BBU1NXT1JEfQ$c2FsdA$AAAAAAAAAAAAAAAAAAAAAA".into(),
        ][which].clone();
        let at = at.index(text.len());
        text.replace_range(at..(at + cut).min(text.len()), &patch);
        if hasher(1).kind(&text).is_ok() {
            let hash = hasher(1).keep(&text).unwrap();
            prop_assert_eq!(verdict(&hasher(1), "password", &hash), Verdict::Wrong);
        }
    }
}
