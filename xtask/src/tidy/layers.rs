//! Dependencies between crates point inward.

use super::imports::Crate;

pub(super) const DOMAIN: &str = "doorward-domain";

/// From the inside out. A crate may depend only on those in earlier layers.
const LAYERS: [&[&str]; 7] = [
    &[DOMAIN, "doorward-migrations", "doorward-texts"],
    &["doorward-web"],
    &["doorward-api", "doorward-pages"],
    ADAPTERS,
    &["doorward-server"],
    &["doorward"],
    &["doorward-tests", "doorward-bench", "xtask"],
];
/// They may depend on the first layer alone, and so know nothing of the routes.
const ADAPTERS: &[&str] = &[
    "doorward-crypto",
    "doorward-import",
    "doorward-limits",
    "doorward-mail",
    "doorward-outbound",
    "doorward-store",
];

/// All that the domain may use. None of it does I/O; add to it only what does not.
const PURE: &[&str] = &[
    "base64",
    "caseless",
    "chrono",
    "email_address",
    "hex",
    "idna",
    "mockall",
    "passwords",
    "secrecy",
    "serde",
    "serde_json",
    "thiserror",
    "unicode-normalization",
    "unicode-security",
    "url",
    "uuid",
];

pub(super) fn dependency_faults(package: &str, dependencies: &[&str]) -> Vec<String> {
    let layer = |name: &str| LAYERS.iter().position(|layer| layer.contains(&name));
    let Some(own) = layer(package) else {
        return vec![format!("{package} has no layer in xtask/src/tidy/layers.rs")];
    };
    let is_allowed = |name: &str| match layer(name) {
        Some(other) if ADAPTERS.contains(&package) => other == 0,
        Some(other) => other < own,
        None => package != DOMAIN || PURE.contains(&name),
    };
    let forbidden = dependencies.iter().filter(|name| !is_allowed(name));
    forbidden.map(|name| format!("{package} must not depend on {name}")).collect()
}

/// In `server`, only the wiring names an adapter. In `api`, no dialect names another.
pub(super) fn import_faults(package: &str, code: &Crate) -> Vec<String> {
    let mut faults = Vec::new();
    for (module, file) in code.files() {
        for import in code.imports_of(module) {
            let is_forbidden = match package {
                "doorward-server" => {
                    module.first().is_none_or(|top| top != "wiring")
                        && names_an_adapter(&import.text)
                }
                "doorward-api" => {
                    let other = import.defined_in.as_deref().and_then(dialect_of);
                    dialect_of(module).zip(other).is_some_and(|(own, other)| own != other)
                }
                _ => false,
            };
            if is_forbidden {
                faults.push(format!("{} must not name {}", file.path.display(), import.text));
            }
        }
    }
    faults
}

fn names_an_adapter(path: &str) -> bool {
    ADAPTERS.iter().any(|adapter| path.starts_with(&adapter.replace('-', "_")))
}

fn dialect_of(module: &[String]) -> Option<&str> {
    const DIALECTS: [&str; 4] = ["accessvault", "main", "rbac", "template"];
    let [folder, name, ..] = module else { return None };
    (folder == "dialects" && DIALECTS.contains(&name.as_str())).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outward_or_sideways_dependency_is_a_fault() {
        for (package, dependency, is_allowed) in [
            (DOMAIN, "uuid", true),
            (DOMAIN, "diesel", false),
            (DOMAIN, "doorward-store", false),
            ("doorward-mail", DOMAIN, true),
            ("doorward-mail", "doorward-store", false),
            ("doorward-mail", "doorward-web", false),
            ("doorward-pages", "doorward-web", true),
            ("doorward-pages", "doorward-api", false),
            ("doorward-api", "doorward-store", false),
            ("doorward-server", "doorward-store", true),
        ] {
            let faults = dependency_faults(package, &[dependency]);
            assert_eq!(faults.is_empty(), is_allowed, "{package} on {dependency}");
        }
    }

    #[test]
    fn a_new_crate_needs_a_layer() {
        assert_eq!(dependency_faults("doorward-new", &[]).len(), 1);
    }

    #[test]
    fn only_the_wiring_names_an_adapter() {
        let store = "use doorward_store::Store;";
        let code = Crate::of(&[
            ("lib.rs", "mod routes; mod wiring;"),
            ("routes.rs", store),
            ("wiring.rs", store),
        ]);
        assert_eq!(
            import_faults("doorward-server", &code),
            ["routes.rs must not name doorward_store::Store"]
        );
    }

    #[test]
    fn no_dialect_names_another() {
        let code = Crate::of(&[
            ("lib.rs", "mod dialects;"),
            ("dialects.rs", "mod keys; mod main; mod rbac; use main::api;"),
            ("dialects/keys.rs", ""),
            ("dialects/main.rs", "use super::keys::Key;"),
            ("dialects/rbac.rs", "use super::main::User;"),
        ]);
        assert_eq!(
            import_faults("doorward-api", &code),
            ["dialects/rbac.rs must not name super::main::User"]
        );
    }
}
