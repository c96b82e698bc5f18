//! What the built-in libpq and OpenSSL need to be told, where the system's own would know.

use std::env;
use std::io::ErrorKind;
use std::path::Path;

use super::url::{Parameter, Url};

/// Where the built-in OpenSSL looks for the system's roots, unless the environment says otherwise.
const BUILT_IN_ROOTS: [&str; 2] = ["/usr/local/ssl/cert.pem", "/usr/local/ssl/certs"];

/// The parameters to add to `url`. None of them weakens what it asks for.
pub(super) fn repairs(url: &Url) -> Vec<(&'static str, String)> {
    let mut repairs = Vec::new();
    // A service file may hold any parameter, and is not read here.
    if url.setting(&Parameter::SERVICE).is_some() {
        return repairs;
    }
    if trips_over_home_folder(url) {
        repairs.push((Parameter::CERTIFICATE_MODE.key, "disable".into()));
    }
    if wants_system_roots(url) {
        repairs.push((Parameter::ROOTS.key, system_roots()));
        repairs.push((Parameter::MODE.key, "verify-full".into()));
    }
    repairs
}

/// libpq looks there for a client certificate, and gives up on TLS if it may not look.
fn trips_over_home_folder(url: &Url) -> bool {
    let is_chosen = |parameter| url.setting(parameter).is_some();
    !is_chosen(&Parameter::CERTIFICATE)
        && !is_chosen(&Parameter::CERTIFICATE_MODE)
        && look_in_home("postgresql.crt").is_err_and(|kind| kind != ErrorKind::NotFound)
}

/// With `system` and a weaker mode, libpq is left to refuse the pair.
fn wants_system_roots(url: &Url) -> bool {
    match (url.setting(&Parameter::ROOTS).as_deref(), url.setting(&Parameter::MODE).as_deref()) {
        (Some("system"), None | Some("verify-full")) => true,
        (None, Some("verify-full")) => cfg!(unix) && look_in_home("root.crt").is_err(),
        _ => false,
    }
}

fn system_roots() -> String {
    let finds_its_own = openssl_probe::has_ssl_cert_env_vars()
        || BUILT_IN_ROOTS.iter().any(|path| Path::new(path).exists());
    let bundle = openssl_probe::probe().cert_file.filter(|_| !finds_its_own);
    bundle.map_or("system".into(), |path| path.to_string_lossy().into())
}

fn look_in_home(name: &str) -> Result<(), ErrorKind> {
    let path = env::home_dir().ok_or(ErrorKind::NotFound)?.join(".postgresql").join(name);
    path.metadata().map(drop).map_err(|error| error.kind())
}
