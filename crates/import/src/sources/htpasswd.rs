//! Apache's and nginx's password files.

use doorward_domain::Invalid;

use super::{Source, Table};
use crate::parameters::Parameters;
use crate::people::Draft;
use crate::people::hashes::Hash;
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "htpasswd",
    people: Table {
        recognises: |survey| survey.has("htpasswdhash"),
        columns: &[("password", &["htpasswdhash"]), ("rest", &["htpasswdrest"])],
        read,
        ..Table::DEFAULT
    },
    ..Source::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    let written = cells.get("password").unwrap_or_default();
    // No password matches a hash that is marked so, or that is missing.
    let hash = written.trim_start_matches(['!', '*']);
    draft.person.account.disabled |= hash != written || hash.is_empty();
    draft.person.password = None;
    let is_des =
        hash.len() == 13 && hash.bytes().all(|b| b.is_ascii_alphanumeric() || b"./".contains(&b));
    match (hash.strip_prefix("{PLAIN}"), cells.get("rest")) {
        _ if hash.is_empty() => Ok(()),
        (Some(plain), _) => draft.set_plain(Some(plain)),
        // From htdigest, whose second field is the realm.
        (_, Some(digest)) if digest.len() == 32 && !hash.starts_with(['$', '{']) => {
            let salt = format!("{}:{written}:", cells.get("username").unwrap_or_default());
            draft.set_hash(Hash::of_hex("md5", &salt, "", digest))
        }
        _ if is_des => draft.set_hash(Some(Hash::as_written(format!("{{CRYPT}}{hash}")))),
        _ => draft.set_password(hash),
    }
}

#[cfg(test)]
mod tests {
    use crate::sources::testing::{BCRYPT, read};

    #[test]
    fn each_line_is_a_person_unless_it_is_a_comment() {
        let file = format!(
            "# staff\nann:{BCRYPT}\n#bob:{BCRYPT}\n\ncy@example.com:cwEnpIWPP5K3k:note\n\
             dee:!{BCRYPT}\neli:*\nfay:{{PLAIN}}secret\n"
        );
        read(&[&file]).is(
            "htpasswd",
            &[
                "ann active bcrypt",
                "cy@example.com active {CRYPT}cwEnpIWPP5K3k",
                "dee disabled bcrypt",
                "eli disabled",
                "fay active plain:secret",
            ],
        );
    }

    #[test]
    fn a_shadow_file_is_refused_since_its_other_fields_decide_access() {
        read(&[&format!("ann:{BCRYPT}:19000:0:99999:7::1:\n")]).refuses("more fields");
    }
}
