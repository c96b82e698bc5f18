//! Reading a hash as its origin writes it.
//!
//! Where the text alone does not say how a hash was made, the importer writes it in a form that
//! does, as `peppered:$2a$…` and `$firebase$…`. Those forms are stored, so they must not change.

use argon2::{Algorithm, Params, Version};
use aws_lc_rs::pbkdf2;
use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::schemes::{Argon2Function, BcryptInput, Derived, Scheme};
use super::weak::{Digest, WeakScheme, is_crypt_text};

/// Less output would let wrong passwords match; more multiplies PBKDF2's work.
const OUTPUT_BYTES: std::ops::RangeInclusive<usize> = 16..=64;
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);
/// Then come the weak scheme's setting, a semicolon, and the Argon2id hash of its output.
pub(super) const WRAPPED: &str = "wrapped:";

pub(super) fn read(text: &str) -> Option<Scheme> {
    if let Some((setting, outer)) = text.strip_prefix(WRAPPED).and_then(|it| it.split_once(';')) {
        let Scheme::Argon2(outer) = read_modular(outer)? else { return None };
        return Some(Scheme::Wrapped { scheme: WeakScheme::from_setting(setting)?, outer });
    }
    if let Some(hash) = text.strip_prefix("peppered:") {
        return bcrypt(hash, BcryptInput::Peppered);
    }
    match text.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        Some((tag, rest)) => read_tagged(&tag.to_ascii_lowercase(), rest),
        None if text.starts_with('$') => read_modular(text),
        None => read_python(text),
    }
}

/// Taking such a value for the password itself would let in anyone who has the old database.
pub(super) fn looks_hashed(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let names = ["$", "argon2", "bcrypt", "crypt", "md5", "pbkdf2", "scrypt", "sha"];
    let is_named =
        names.iter().any(|name| text.starts_with(name)) && text.matches('$').count() >= 2;
    text.len() >= 20
        && (is_named || ["{SHA", "{SSHA", "{MD5", "{CRYPT"].iter().any(|tag| text.starts_with(tag)))
}

/// `$name$…`, as crypt(3), the PHC string format and their relatives have it.
fn read_modular(text: &str) -> Option<Scheme> {
    match Vec::from_iter(text.strip_prefix('$')?.split('$'))[..] {
        ["2a" | "2b" | "2y", _, _] => bcrypt(text, BcryptInput::Password),
        ["wp", ..] => bcrypt(text.strip_prefix("$wp")?, BcryptInput::WordPress),
        ["bcrypt-sha256", costs, salt, output] if cost(costs, "v") == Some(2) => {
            bcrypt(&format!("$2b${:02}${salt}{output}", cost(costs, "r")?), BcryptInput::Passlib)
        }
        [name @ ("argon2i" | "argon2d" | "argon2id"), ref rest @ ..] => argon2(name, rest),
        ["scrypt", costs, salt, output] => phc_scrypt(costs, salt, output).map(Scheme::Scrypt),
        ["firebase", costs, salt, output] => phc_scrypt(costs, salt, output).map(Scheme::Firebase),
        ["5" | "6", ..] => sha_crypt(text),
        ["1" | "apr1" | "P" | "H", ..] => weak_crypt(text),
        // The rest are Kratos's, but for passlib's PBKDF2.
        ["md5-crypt", salt, output] => weak_crypt(&format!("$1${salt}${output}")),
        ["sha256-crypt", ref rest @ ..] => sha_crypt(&format!("$5${}", rest.join("$"))),
        ["sha512-crypt", ref rest @ ..] => sha_crypt(&format!("$6${}", rest.join("$"))),
        ["md5", output] => digest(Digest::Md5, &[], &[], bytes(output)?),
        [name, template, salt, output] if template.starts_with("pf=") => {
            templated_digest(name, &bytes(&template[3..])?, &bytes(salt)?, bytes(output)?)
        }
        [name, rounds, salt, output] => {
            let name = if name == "pbkdf2" { "sha1" } else { name.strip_prefix("pbkdf2-")? };
            let rounds = cost(rounds, "i").or(rounds.parse().ok())?;
            // passlib writes `.` for `+`.
            let [salt, output] = [salt, output].map(|text| bytes(&text.replace('.', "+")));
            pbkdf2(name, rounds, salt?, output?)
        }
        _ => None,
    }
}

/// `{TAG}…`, as LDAP, htpasswd and Spring Security have it.
fn read_tagged(tag: &str, rest: &str) -> Option<Scheme> {
    let (function, is_salted) = match tag {
        "crypt" if !rest.starts_with('$') => return weak_crypt(rest),
        "crypt" | "argon2" | "bcrypt" => return read_modular(rest),
        _ if tag.starts_with("pbkdf2") => return read_modular(&format!("${tag}${rest}")),
        "sha" => (Digest::Sha1, false),
        "ssha" => (Digest::Sha1, true),
        "smd5" | "ssha256" | "ssha512" => (Digest::named(&tag[1..])?, true),
        _ => (Digest::named(tag)?, false),
    };
    let all = bytes(rest)?;
    let (output, salt) = all.split_at_checked(function.output_bytes())?;
    digest(function, &[], salt, output.into()).filter(|_| salt.is_empty() != is_salted)
}

/// Django's and Werkzeug's, which start with the algorithm's name and have a salt of text.
fn read_python(text: &str) -> Option<Scheme> {
    let (name, rest) = text.split_once('$')?;
    let fields = Vec::from_iter(name.split(':').chain(rest.split('$')));
    let hex = |text| hex::decode(text).ok();
    match fields[..] {
        ["bcrypt", "", ..] => bcrypt(rest, BcryptInput::Password),
        ["bcrypt_sha256", "", ..] => bcrypt(rest, BcryptInput::Django),
        ["argon2", name, ref rest @ ..] => argon2(name, rest),
        ["pbkdf2", name, rounds, salt, output] => {
            pbkdf2(name, rounds.parse().ok()?, salt.into(), hex(output)?)
        }
        ["scrypt", n, salt, r, p, output] if name == "scrypt" => {
            scrypt([n, r, p].map(|cost| cost.parse().ok()), salt.into(), bytes(output)?)
                .map(Scheme::Scrypt)
        }
        ["scrypt", n, r, p, salt, output] => {
            scrypt([n, r, p].map(|cost| cost.parse().ok()), salt.into(), hex(output)?)
                .map(Scheme::Scrypt)
        }
        [name @ ("md5" | "sha1"), salt, output] => {
            digest(Digest::named(name)?, salt.as_bytes(), &[], hex(output)?)
        }
        [name, rounds, salt, output] => {
            pbkdf2(name.strip_prefix("pbkdf2_")?, rounds.parse().ok()?, salt.into(), bytes(output)?)
        }
        _ => None,
    }
}

fn bcrypt(hash: &str, input: BcryptInput) -> Option<Scheme> {
    let cost = hash.parse::<bcrypt::HashParts>().ok()?.get_cost();
    // `$2x$` marks the hashes of an implementation that had a fault.
    (cost >= 4 && !hash.starts_with("$2x")).then(|| Scheme::Bcrypt {
        hash: hash.into(),
        cost,
        input,
    })
}

fn argon2(name: &str, fields: &[&str]) -> Option<Scheme> {
    let (version, costs, salt, output) = match *fields {
        [version, costs, salt, output] => (cost(version, "v")?, costs, salt, output),
        [costs, salt, output] => (16, costs, salt, output),
        _ => return None,
    };
    let salt = bytes(salt).filter(|salt| salt.len() >= argon2::MIN_SALT_LEN)?;
    let output = bytes(output).filter(|output| OUTPUT_BYTES.contains(&output.len()))?;
    // A fourth would name a key or data that is not here.
    let costs = Some(costs).filter(|costs| costs.split(',').count() == 3)?;
    let lanes = cost(costs, "p").filter(|lanes| *lanes <= Params::MAX_P_COST)?;
    let function = Argon2Function {
        algorithm: Algorithm::new(name).ok()?,
        version: Version::try_from(version).ok()?,
        params: Params::new(cost(costs, "m")?, cost(costs, "t")?, lanes, Some(output.len()))
            .ok()?,
    };
    Some(Scheme::Argon2(Derived { function, salt, output }))
}

fn pbkdf2(digest: &str, rounds: u32, salt: Vec<u8>, output: Vec<u8>) -> Option<Scheme> {
    let algorithm = match digest {
        "sha1" => pbkdf2::PBKDF2_HMAC_SHA1,
        "sha256" => pbkdf2::PBKDF2_HMAC_SHA256,
        "sha384" => pbkdf2::PBKDF2_HMAC_SHA384,
        "sha512" => pbkdf2::PBKDF2_HMAC_SHA512,
        _ => return None,
    };
    derived((algorithm, rounds.try_into().ok()?), salt, output).map(Scheme::Pbkdf2)
}

fn phc_scrypt(costs: &str, salt: &str, output: &str) -> Option<Derived<scrypt::Params>> {
    // `ln` is the logarithm of N, except that Kratos writes N itself.
    let n = cost(costs, "ln").map(|ln| 1_u32.checked_shl(ln).unwrap_or(ln));
    scrypt([n, cost(costs, "r"), cost(costs, "p")], bytes(salt)?, bytes(output)?)
}

fn scrypt(
    [n, r, p]: [Option<u32>; 3],
    salt: Vec<u8>,
    output: Vec<u8>,
) -> Option<Derived<scrypt::Params>> {
    let log_n = n.filter(|n| n.is_power_of_two() && *n > 1)?.ilog2();
    derived(scrypt::Params::new(log_n.try_into().ok()?, r?, p?).ok()?, salt, output)
}

fn derived<F>(function: F, salt: Vec<u8>, output: Vec<u8>) -> Option<Derived<F>> {
    OUTPUT_BYTES.contains(&output.len()).then_some(Derived { function, salt, output })
}

fn sha_crypt(hash: &str) -> Option<Scheme> {
    let (name, rounds, salt, output) = match Vec::from_iter(hash.split('$'))[..] {
        ["", name, rounds, salt, output] => (name, cost(rounds, "rounds")?, salt, output),
        ["", name, salt, output] if !salt.starts_with("rounds=") => (name, 5000, salt, output),
        _ => return None,
    };
    let is_sound = output.len() == if name == "5" { 43 } else { 86 }
        && is_crypt_text(output)
        && rounds >= 1000
        && (1..=16).contains(&salt.len())
        // Scripts also make salts of Base64, whose digits differ a little.
        && is_crypt_text(&salt.replace(['+', '='], ""));
    is_sound.then(|| Scheme::ShaCrypt { hash: hash.into(), rounds })
}

fn weak_crypt(hash: &str) -> Option<Scheme> {
    WeakScheme::of_crypt(hash).map(|(scheme, output)| Scheme::Weak { scheme, output })
}

/// `template` says where the salt goes, as in `{SALT}--{PASSWORD}`. Any word in it would be a pepper,
/// which must not rest beside the salt.
fn templated_digest(name: &str, template: &[u8], salt: &[u8], output: Vec<u8>) -> Option<Scheme> {
    let sides = Vec::from_iter(str::from_utf8(template).ok()?.split("{PASSWORD}"));
    if sides.iter().any(|side| side.replace("{SALT}", "").contains(char::is_alphanumeric)) {
        return None;
    }
    let [before, after] = <[&str; 2]>::try_from(sides)
        .ok()?
        .map(|side| Vec::from_iter(side.split("{SALT}").map(str::as_bytes)).join(salt));
    digest(Digest::named(name)?, &before, &after, output)
}

fn digest(function: Digest, before: &[u8], after: &[u8], output: Vec<u8>) -> Option<Scheme> {
    let is_sound = output.len() == function.output_bytes() && before.len() + after.len() <= 1024;
    let scheme = WeakScheme::Digest { function, before: before.into(), after: after.into() };
    is_sound.then_some(Scheme::Weak { scheme, output })
}

/// One of `m=19456,t=2,p=1`.
fn cost(costs: &str, name: &str) -> Option<u32> {
    costs.split(',').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
}

fn bytes(base64: &str) -> Option<Vec<u8>> {
    BASE64.decode(base64).ok()
}
