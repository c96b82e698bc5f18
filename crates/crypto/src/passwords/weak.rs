//! Hashes that are quick to guess at.
//!
//! Each splits into a setting, which is its salt and costs, and an output. Only the setting is
//! stored as it is. The output is hashed with Argon2id, as if it were the password.

use aws_lc_rs::digest;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use crypt3_rs::crypt::{apr1, md5 as md5_crypt, unix};
use md5::{Digest as _, Md5};

/// The work of a crypt(3) scheme grows with the password, so libxcrypt takes none that is longer.
pub(super) const CRYPT_PASSWORD_BYTES: usize = 512;
const CRYPT_DIGITS: &[u8; 64] = b"./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
/// WordPress uses 13.
const MAX_PHPASS_LOG_ROUNDS: u32 = 18;

pub(super) enum WeakScheme {
    DesCrypt {
        salt: String,
    },
    /// The setting is `$1$salt` or `$apr1$salt`.
    Md5Crypt {
        setting: String,
    },
    Phpass {
        log_rounds: u32,
        salt: String,
    },
    /// One digest of the password, between two salts that may be empty.
    Digest {
        function: Digest,
        before: Vec<u8>,
        after: Vec<u8>,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Digest {
    Md5,
    Sha1,
    Sha256,
    Sha512,
}

impl WeakScheme {
    /// The scheme and the output of a hash in one of crypt(3)'s forms.
    pub(super) fn of_crypt(hash: &str) -> Option<(Self, Vec<u8>)> {
        let (scheme, output, length) = match Vec::from_iter(hash.split('$'))[..] {
            [des] => {
                let (salt, output) = des.split_at_checked(2).filter(|_| is_crypt_text(des))?;
                (Self::DesCrypt { salt: salt.into() }, output, 11)
            }
            ["", name @ ("1" | "apr1"), salt, output]
                if (1..=8).contains(&salt.len()) && is_crypt_text(salt) =>
            {
                (Self::Md5Crypt { setting: format!("${name}${salt}") }, output, 22)
            }
            ["", "P" | "H", rest] if is_crypt_text(rest) => {
                let log_rounds =
                    CRYPT_DIGITS.iter().position(|&it| rest.starts_with(it as char))?;
                let scheme = Self::Phpass {
                    log_rounds: u32::try_from(log_rounds).ok().filter(|log| *log >= 7)?,
                    salt: rest.get(1..9)?.into(),
                };
                (scheme, rest.get(9..)?, 22)
            }
            _ => return None,
        };
        (output.len() == length && is_crypt_text(output)).then(|| (scheme, output.into()))
    }

    pub(super) fn from_setting(setting: &str) -> Option<Self> {
        let bytes = |text| BASE64_STANDARD.decode(text).ok();
        Some(match Vec::from_iter(setting.split(','))[..] {
            ["des", salt] => Self::DesCrypt { salt: salt.into() },
            ["md5-crypt", setting] => Self::Md5Crypt { setting: setting.into() },
            ["phpass", log, salt] => {
                Self::Phpass { log_rounds: log.parse().ok()?, salt: salt.into() }
            }
            [name, before, after] => Self::Digest {
                function: Digest::named(name)?,
                before: bytes(before)?,
                after: bytes(after)?,
            },
            _ => return None,
        })
    }

    /// It is stored, so it must not change.
    pub(super) fn setting(&self) -> String {
        match self {
            Self::DesCrypt { salt } => format!("des,{salt}"),
            Self::Md5Crypt { setting } => format!("md5-crypt,{setting}"),
            Self::Phpass { log_rounds, salt } => format!("phpass,{log_rounds},{salt}"),
            Self::Digest { function, before, after } => {
                let [before, after] = [before, after].map(|salt| BASE64_STANDARD.encode(salt));
                format!("{},{before},{after}", function.name())
            }
        }
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::DesCrypt { .. } => "DES crypt",
            Self::Md5Crypt { .. } => "MD5 crypt",
            Self::Phpass { .. } => "phpass",
            Self::Digest { function, .. } => function.name(),
        }
    }

    pub(super) fn is_affordable(&self) -> bool {
        !matches!(self, Self::Phpass { log_rounds, .. } if *log_rounds > MAX_PHPASS_LOG_ROUNDS)
    }

    /// `None` for a password that the scheme does not take.
    #[expect(deprecated, reason = "these are unfit for new passwords, and only check old ones")]
    pub(super) fn output(&self, password: &[u8]) -> Option<Vec<u8>> {
        let last_field = |hash: crypt3_rs::Hash| Some(hash.rsplit_once('$')?.1.into());
        match self {
            Self::Digest { function, before, after } => {
                Some(function.of(&[before, password, after].concat()))
            }
            _ if password.len() > CRYPT_PASSWORD_BYTES => None,
            Self::DesCrypt { salt } => Some(unix::hash_with(salt, password).ok()?.get(2..)?.into()),
            Self::Md5Crypt { setting } if setting.starts_with("$1$") => {
                last_field(md5_crypt::hash_with(setting.as_str(), password).ok()?)
            }
            Self::Md5Crypt { setting } => {
                last_field(apr1::hash_with(setting.as_str(), password).ok()?)
            }
            Self::Phpass { log_rounds, salt } => {
                let round =
                    |last: &[u8]| Md5::new().chain_update(last).chain_update(password).finalize();
                let first = round(salt.as_bytes());
                Some(to_crypt_text(&(0..1_u32 << log_rounds).fold(first, |last, _| round(&last))))
            }
        }
    }
}

impl Digest {
    /// With or without its dash, in any case.
    pub(super) fn named(name: &str) -> Option<Self> {
        let bare = |name: &str| name.replace('-', "").to_ascii_lowercase();
        let all = [Self::Md5, Self::Sha1, Self::Sha256, Self::Sha512];
        all.into_iter().find(|function| bare(function.name()) == bare(name))
    }

    pub(super) fn output_bytes(self) -> usize {
        self.of(&[]).len()
    }

    fn name(self) -> &'static str {
        match self {
            Self::Md5 => "MD5",
            Self::Sha1 => "SHA-1",
            Self::Sha256 => "SHA-256",
            Self::Sha512 => "SHA-512",
        }
    }

    fn of(self, bytes: &[u8]) -> Vec<u8> {
        let algorithm = match self {
            Self::Md5 => return Md5::digest(bytes).to_vec(),
            Self::Sha1 => &digest::SHA1_FOR_LEGACY_USE_ONLY,
            Self::Sha256 => &digest::SHA256,
            Self::Sha512 => &digest::SHA512,
        };
        digest::digest(algorithm, bytes).as_ref().into()
    }
}

pub(super) fn is_crypt_text(text: &str) -> bool {
    text.bytes().all(|byte| CRYPT_DIGITS.contains(&byte))
}

/// Six bits to a digit, the lowest first.
fn to_crypt_text(bytes: &[u8]) -> Vec<u8> {
    let digits = |group: &[u8]| {
        let value = group.iter().rev().fold(0, |value, byte| value << 8 | usize::from(*byte));
        Vec::from_iter((0..=group.len()).map(|digit| CRYPT_DIGITS[value >> (6 * digit) & 63]))
    };
    bytes.chunks(3).flat_map(digits).collect()
}
