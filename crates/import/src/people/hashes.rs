//! Passwords, and other systems' hashes in the notation that the hasher reads.

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use doorward_domain::internal::OldPassword;
use doorward_domain::passwords::{HashProblem, PasswordAttempt};
use doorward_domain::{Invalid, Problem};

use super::{Draft, Strictness};
use crate::table::Cells;

const DIGEST_FIELDS: [(&str, &str); 3] =
    [("md5_password", "md5"), ("sha1_password", "sha1"), ("sha256_password", "sha256")];

/// A hash in the hasher's notation.
pub(crate) struct Hash {
    text: String,
    secret: Option<Vec<u8>>,
}

/// What a Firebase project hashes its passwords with.
pub(crate) struct FirebaseProject<'a> {
    pub(crate) signer_key: &'a str,
    pub(crate) separator: &'a str,
    pub(crate) rounds: &'a str,
    pub(crate) memory_cost: &'a str,
}

pub(super) fn read(cells: &Cells, draft: &mut Draft) -> Result<(), Invalid> {
    let digest = DIGEST_FIELDS.iter().find_map(|(field, name)| Some((*name, cells.get(field)?)));
    let text = cells.raw("password").filter(|text| !is_unusable(text));
    match (digest, cells.raw("plain_password"), text) {
        (Some((name, hex)), ..) => draft.set_hash(Hash::of_hex(name, "", "", hex)),
        (_, Some(plain), _) => draft.set_plain(Some(plain)),
        (.., Some(text)) if draft.strictness == Strictness::Strict && is_in_doubt(text, cells) => {
            Err(Problem::rule(
                "it has spaces around it, like other cells of the row; remove those that are not part of it",
            ).at("password"))
        }
        (.., Some(text)) => draft.set_password(text),
        (None, None, None) => Ok(()),
    }
}

impl Draft {
    /// For a value that says by itself how it was hashed, if it was.
    pub(crate) fn set_password(&mut self, text: &str) -> Result<(), Invalid> {
        if text.starts_with("$firescrypt$") || text.starts_with("$fbscrypt$") {
            return self.set_hash(Hash::with_firebase_project(text.trim()));
        }
        let text = PasswordAttempt::parse(text).map_err(|problem| problem.at("password"))?;
        self.person.password = Some(OldPassword::Unlabelled(text));
        Ok(())
    }

    /// For a value that the source says is the password itself. `None` leaves the person without one.
    pub(crate) fn set_plain(&mut self, text: Option<&str>) -> Result<(), Invalid> {
        let plain = text.map(PasswordAttempt::parse).transpose();
        self.person.password =
            plain.map_err(|problem| problem.at("password"))?.map(OldPassword::Plain);
        Ok(())
    }

    /// `None` stands for a hash that could not be read.
    pub(crate) fn set_hash(&mut self, hash: Option<Hash>) -> Result<(), Invalid> {
        let damaged = Problem::Rule(HashProblem::Unsupported.to_string().into());
        let password = hash.ok_or(damaged).and_then(|Hash { text, secret }| {
            Ok(OldPassword::Hash {
                text: PasswordAttempt::parse(&text)?,
                secret: secret.map(Into::into),
            })
        });
        self.person.password = Some(password.map_err(|problem| problem.at("password"))?);
        Ok(())
    }
}

impl Hash {
    pub(crate) fn as_written(text: impl Into<String>) -> Self {
        Self { text: text.into(), secret: None }
    }

    /// bcrypt of the password with `pepper` after it.
    pub(crate) fn peppered(bcrypt: &str, pepper: &[u8]) -> Self {
        Self { text: format!("peppered:{bcrypt}"), secret: Some(pepper.into()) }
    }

    /// Says what the system did to a password first: `nfkc` or `wordpress`.
    pub(crate) fn prepared(self, how: &str) -> Self {
        Self { text: format!("{how}:{}", self.text), ..self }
    }

    pub(crate) fn pbkdf2(digest: &str, rounds: u64, salt: &[u8], output: &[u8]) -> Self {
        Self::phc(&format!("pbkdf2-{digest}"), &format!("i={rounds}"), salt, output)
    }

    pub(crate) fn phc(name: &str, costs: &str, salt: &[u8], output: &[u8]) -> Self {
        let [salt, output] = [salt, output].map(|bytes| BASE64_STANDARD_NO_PAD.encode(bytes));
        Self::as_written(format!("${name}${costs}${salt}${output}"))
    }

    /// One digest of the password, with a salt on one side of it or none.
    pub(crate) fn digest(name: &str, before: &[u8], after: &[u8], output: &[u8]) -> Self {
        let order = if after.is_empty() { "{SALT}{PASSWORD}" } else { "{PASSWORD}{SALT}" };
        let template = format!("pf={}", BASE64_STANDARD_NO_PAD.encode(order));
        Self::phc(name, &template, &[before, after].concat(), output)
    }

    pub(crate) fn of_hex(name: &str, before: &str, after: &str, output: &str) -> Option<Self> {
        Some(Self::digest(name, before.as_bytes(), after.as_bytes(), &hex::decode(output).ok()?))
    }

    pub(crate) fn firebase(project: &FirebaseProject, salt: &str, output: &str) -> Option<Self> {
        let (key, output) = (base64(project.signer_key)?, base64(output)?);
        let salt = [base64(salt)?, base64(project.separator)?].concat();
        let [ln, r] = [project.memory_cost, project.rounds].map(|cost| cost.parse::<u8>().ok());
        let hash = Self::phc("firebase", &format!("ln={},r={},p=1", ln?, r?), &salt, &output);
        (key.len() == output.len()).then_some(Self { secret: Some(key), ..hash })
    }

    /// Kratos and Supabase keep a Firebase project's signer key in each of its hashes.
    fn with_firebase_project(text: &str) -> Option<Self> {
        let fields = Vec::from_iter(text.split('$'));
        let named = |name: &str| {
            fields.get(2)?.split(',').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
        };
        let project = FirebaseProject {
            signer_key: fields.get(6).copied().or(named("sk"))?,
            separator: fields.get(5).copied().or(named("ss")).unwrap_or_default(),
            rounds: named("r").filter(|_| named("p") == Some("1"))?,
            memory_cost: named("ln").or(named("n"))?,
        };
        Self::firebase(&project, fields.get(3)?, fields.get(4)?)
    }
}

/// In either alphabet, with or without padding.
pub(crate) fn base64(text: &str) -> Option<Vec<u8>> {
    let text = text.trim().trim_end_matches('=').replace('-', "+").replace('_', "/");
    BASE64_STANDARD_NO_PAD.decode(text).ok()
}

/// Spaces can be part of a password, so they are kept. In a row whose other cells have them too,
/// nobody can tell; around a hash, which has a `$`, they do no harm.
fn is_in_doubt(password: &str, cells: &Cells) -> bool {
    password != password.trim() && !password.contains('$') && cells.count_padded() > 1
}

/// Django marks an account without a password by `!` and 40 random characters, or formerly none.
fn is_unusable(password: &str) -> bool {
    let random = password.trim().strip_prefix('!');
    random.is_some_and(|random| {
        matches!(random.len(), 0 | 40) && random.bytes().all(|b| b.is_ascii_alphanumeric())
    })
}
