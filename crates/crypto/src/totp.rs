//! One-time codes as authenticator apps make them.

use doorward_domain::internal::{Authenticator, CodeAlgorithm, CodeParameters};
use doorward_domain::second_factor::{Enrolment, Totp};
use doorward_domain::{Fault, Timestamp};
use totp_rs::{Algorithm, Builder};

pub struct Rfc6238;

fn generator(key: &[u8], parameters: CodeParameters) -> Builder {
    let algorithm = match parameters.algorithm {
        CodeAlgorithm::Sha1 => Algorithm::SHA1,
        CodeAlgorithm::Sha256 => Algorithm::SHA256,
        CodeAlgorithm::Sha512 => Algorithm::SHA512,
    };
    Builder::new()
        .with_algorithm(algorithm)
        .with_digits(parameters.digits)
        .with_step_duration(parameters.period_seconds.into())
        .with_skew(1)
        .with_secret(key.to_vec())
}

impl Totp for Rfc6238 {
    fn describe(&self, secret: &[u8], issuer: &str, account: &str) -> Result<Enrolment, Fault> {
        // In the URI's label a colon separates the two, and the whole must fit a QR code.
        let [issuer, account] = [issuer, account]
            .map(|text| String::from_iter(text.replace(':', " ").chars().take(64)));
        let totp = generator(secret, CodeParameters::default())
            .with_issuer(Some(issuer))
            .with_account_name(account);
        let totp = totp.build().map_err(Fault::new)?;
        let otpauth_uri = totp.to_url().map_err(Fault::new)?.into();
        Ok(Enrolment { secret: totp.secret().to_base32().into(), otpauth_uri })
    }

    fn matching_step(&self, secret: &[u8], code: &str, now: Timestamp) -> Option<i64> {
        let authenticator = Authenticator::from_stored(secret)?;
        let totp = generator(authenticator.key(), authenticator.parameters()).build_noncompliant();
        totp.check(code, now.timestamp().try_into().ok()?)?.try_into().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECRET: &[u8] = b"12345678901234567890";

    fn step_of(code: &str, seconds: i64) -> Option<i64> {
        Rfc6238.matching_step(SECRET, code, Timestamp::from_timestamp(seconds, 0).unwrap())
    }

    /// RFC 6238, appendix B. Its codes have eight digits, of which ours are the last six.
    #[test]
    fn the_rfc_vectors_match() {
        let vectors = [
            (59, "94287082"),
            (1_111_111_109, "07081804"),
            (1_111_111_111, "14050471"),
            (1_234_567_890, "89005924"),
            (2_000_000_000, "69279037"),
            (20_000_000_000, "65353130"),
        ];
        for (seconds, code) in vectors {
            assert_eq!(step_of(&code[2..], seconds), Some(seconds / 30), "at {seconds}");
        }
    }

    #[test]
    fn an_imported_secret_keeps_its_algorithm_digits_and_period() {
        let step_of = |algorithm, key_bytes, period_seconds, code, seconds| {
            let key = SECRET.iter().copied().cycle().take(key_bytes).collect();
            let parameters = CodeParameters { algorithm, digits: 8, period_seconds };
            let stored = Authenticator::new(key, parameters).unwrap().to_stored();
            let now = Timestamp::from_timestamp(seconds, 0).unwrap();
            Rfc6238.matching_step(secrecy::ExposeSecret::expose_secret(&stored), code, now)
        };
        assert_eq!(step_of(CodeAlgorithm::Sha256, 32, 30, "46119246", 59), Some(1));
        assert_eq!(step_of(CodeAlgorithm::Sha512, 64, 30, "90693936", 59), Some(1));
        assert_eq!(
            step_of(CodeAlgorithm::Sha1, 20, 60, "89005924", 2_469_135_780),
            Some(41_152_263)
        );
        assert_eq!(step_of(CodeAlgorithm::Sha1, 20, 30, "287082", 59), None);
    }

    #[test]
    fn one_step_of_drift_is_accepted_and_two_are_not() {
        let accepted =
            [-60, -30, 0, 30, 60].map(|drift| step_of("005924", 1_234_567_890 + drift).is_some());
        assert_eq!(accepted, [false, true, true, true, false]);
    }

    #[test]
    fn a_code_must_be_six_digits() {
        for code in ["5924", "+05924", "0005924", "", "éééééé"] {
            assert_eq!(step_of(code, 1_234_567_890), None, "{code}");
        }
    }
}
