//! One account's page.

use askama::Template;
use doorward_domain::Window;
use doorward_domain::accounts::{Account, AccountRef, Target};
use doorward_domain::audit::AuditQuery;
use doorward_domain::roles::Permission;
use doorward_texts::{Text, text};
use doorward_web::UserId;

use super::audit::Entries;
use crate::browser::Viewer;
use crate::connections::Connections;
use crate::credentials::{Keys, Sessions};
use crate::filters;
use crate::layout::{Html, when, when_or_never};
use crate::ways_in::WaysTable;

const HISTORY_SHOWN: u32 = 10;

#[derive(Template)]
#[template(path = "console/account.html")]
struct AccountPage<'a> {
    account: &'a Account,
    ban_end: Option<Text>,
    ways: WaysTable,
    can_release: bool,
    sessions: Sessions,
    connections: Connections,
    keys: Option<Keys>,
    history: Option<Entries>,
    is_own: bool,
    can_write: bool,
    can_set_roles: bool,
    can_delete: bool,
    token: String,
}

pub(super) async fn show(viewer: Viewer, UserId(id): UserId) -> Html {
    let account = viewer.run(move |d, caller| d.account(caller, &id.into())).await?;
    let caller = viewer.caller();
    let owner = Target::Named(AccountRef::Id(account.id));
    let may_alter = |permission| caller.may(permission) && caller.outranks(&account);
    let mut keys = None;
    if caller.may(Permission::KeysRead) {
        keys = Some(Keys::of(&viewer, owner.clone(), may_alter(Permission::KeysWrite)).await?);
    }
    let mut history = None;
    if caller.may(Permission::AuditRead) {
        let query =
            AuditQuery { subject: Some(AccountRef::Uuid(account.uuid)), ..AuditQuery::default() };
        let page = viewer
            .run(move |d, caller| d.audit_log(caller, &query, Window::batch(None, HISTORY_SHOWN)))
            .await?;
        history = Some(Entries { entries: page.items });
    }
    let banned = account.clone();
    let ban_end = viewer.run(move |d, caller| d.timed_bans().end_of(caller, &banned)).await?;
    let can_write = may_alter(Permission::UsersWrite);
    let ways = WaysTable::of(&viewer, owner.clone(), can_write && !caller.is(&account)).await?;
    let body = AccountPage {
        can_release: caller.acts_as_admin() && ways.ways.bound_to.is_some(),
        ways,
        account: &account,
        ban_end: ban_end.map(|end| text!("account-ban-ends", time = when(&end).as_str())),
        connections: Connections::of(&viewer, owner.clone(), can_write).await?,
        sessions: Sessions::of(&viewer, owner, can_write).await?,
        keys,
        history,
        is_own: caller.is(&account),
        can_write,
        can_set_roles: can_write && caller.may(Permission::RolesRead),
        can_delete: may_alter(Permission::UsersDelete),
        token: viewer.form_token(),
    };
    viewer.page(Text::verbatim(account.label()), &body)
}
