//! A plain table's rows as the first release's [`ImportedAccount`]s.

use doorward_domain::import::ImportedAccount;
use doorward_domain::internal::{Membership, OldPassword};
use doorward_domain::roles::RoleName;
use doorward_domain::{Invalid, Problem, Timestamp};

use crate::files::rows::Row;
use crate::people::{Draft, Strictness};
use crate::table::Layout;
use crate::table::values::source_id;

impl Layout {
    /// The row's id, if it has one, however bad the rest of it is.
    pub fn source_id(&self, row: &Row) -> Option<String> {
        source_id(self.unchecked_cells(row).get("id")?).ok()
    }

    /// A ban that has an end becomes one for good, and a row with a second factor is refused.
    pub fn account(&self, row: &Row, now: Timestamp) -> Result<ImportedAccount, Invalid> {
        let person = Draft::read(&self.cells(row)?, row.line, now, Strictness::Strict)?.finish()?;
        let is_barred = person.standing(now).is_barred();
        if person.factor.is_some() {
            return Err(Problem::rule("only `doorward import` carries a second factor over").at(""));
        }
        let password = match person.password {
            Some(OldPassword::Unlabelled(text)) => Some(text),
            Some(_) => {
                return Err(Problem::rule("only `doorward import` reads this").at("password"));
            }
            None => None,
        };
        let roles = (person.memberships.iter())
            .filter(|membership| matches!(membership, Membership::OwnRole(_)))
            .map(|role| RoleName::parse(role.name()).map_err(|problem| problem.at("roles")))
            .collect::<Result<_, _>>()?;
        let mut account = person.account;
        account.disabled = is_barred;
        Ok(ImportedAccount {
            line: row.line,
            source_id: person.source_id,
            account,
            roles,
            password,
        })
    }
}
