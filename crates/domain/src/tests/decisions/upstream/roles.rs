//! The roles that a person's groups come to.

use crate::mocks::role;
use crate::roles::BuiltInRole::{self, Admin, Auditor, User};
use crate::tests::decisions::fixtures::ann_as;
use crate::tests::fixtures::{company, mapping_staff_to};

#[test]
fn a_mapped_role_follows_its_group_and_any_other_stays() {
    let provider = mapping_staff_to(Auditor, company());
    let table: [(&[BuiltInRole], &str, &[BuiltInRole]); 6] = [
        // The roles before, the person's group, the roles after.
        (&[User], "staff", &[User, Auditor]),
        (&[User], "Staff", &[User]),
        (&[User], "admin", &[User]),
        (&[Auditor], "staff", &[Auditor]),
        (&[Admin, Auditor], "other", &[Admin]),
        (&[Auditor], "other", &[User]),
    ];
    for (before, group, after) in table {
        let account = ann_as(before);
        let all = [User, Auditor, Admin].map(role).into();
        let roles = provider.roles_for(&account, &[group.into()]).pick(all, &account);
        assert_eq!(roles, Ok(ann_as(after).roles), "{before:?} in {group}");
    }
}
