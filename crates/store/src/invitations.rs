use diesel::prelude::*;
use doorward_domain::accounts::{AccountId, Email};
use doorward_domain::internal::{Delivery, Invitation, InvitationStore, Inviter};
use doorward_domain::mail::MailStatus;
use doorward_domain::roles::Role;
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Timestamp, Window};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::roles::RoleRow;
use crate::schema::{invitation_roles, invitations, roles};
use crate::unit::Unit;
use crate::values::{known, limit, micros, offset, page, parsed, time, total};

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = invitations, treat_none_as_default_value = false)]
pub(crate) struct InvitationRow {
    id: String,
    email: String,
    email_key: String,
    inviter_id: Option<i64>,
    inviter_key_id: Option<String>,
    link_id: String,
    expires_at: i64,
    #[diesel(embed)]
    #[serde(flatten)]
    delivery: DeliveryRow,
}

#[derive(Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = invitations, treat_none_as_null = true, treat_none_as_default_value = false)]
pub(crate) struct DeliveryRow {
    status: String,
    attempts: i32,
    last_error: Option<String>,
    queued_at: i64,
    due_at: i64,
}

impl From<&Invitation> for InvitationRow {
    fn from(invitation: &Invitation) -> Self {
        let (inviter, key) = match invitation.inviter {
            Inviter::Operator => (None, None),
            Inviter::Account(id) => (Some(id.0), None),
            Inviter::Key { owner, key } => (Some(owner.0), Some(key.to_string())),
        };
        let Delivery { status, attempts, last_error, queued_at, due_at } =
            invitation.delivery.clone();
        Self {
            id: invitation.id.to_string(),
            email: invitation.email.to_string(),
            email_key: invitation.email.folded(),
            inviter_id: inviter,
            inviter_key_id: key,
            link_id: invitation.link.to_string(),
            expires_at: micros(invitation.expires_at),
            delivery: DeliveryRow {
                status: status.name().into(),
                attempts,
                last_error,
                queued_at: micros(queued_at),
                due_at: micros(due_at),
            },
        }
    }
}

impl InvitationRow {
    fn into_invitation(self, unit: &Unit) -> Stored<Invitation> {
        let granted = (invitation_roles::table.inner_join(roles::table))
            .filter(invitation_roles::invitation_id.eq(&self.id))
            .order(roles::id);
        let granted: Vec<RoleRow> =
            query!(unit, |conn| granted.select(RoleRow::as_select()).load(conn))?;
        let inviter = match (self.inviter_id.map(AccountId), self.inviter_key_id) {
            (None, _) => Inviter::Operator,
            (Some(id), None) => Inviter::Account(id),
            (Some(owner), Some(key)) => {
                Inviter::Key { owner, key: parsed(&key, "invitations.inviter_key_id")? }
            }
        };
        let DeliveryRow { status, attempts, last_error, queued_at, due_at } = self.delivery;
        let status = known(MailStatus::named(&status), "invitations.status")?;
        Ok(Invitation {
            id: parsed(&self.id, "invitations.id")?,
            email: Email::from_stored(self.email),
            roles: granted.into_iter().map(Role::from).collect(),
            inviter,
            link: parsed(&self.link_id, "invitations.link_id")?,
            expires_at: time(self.expires_at),
            delivery: Delivery {
                status,
                attempts,
                last_error,
                queued_at: time(queued_at),
                due_at: time(due_at),
            },
        })
    }
}

/// The first invitation that `$query` finds.
macro_rules! first {
    ($unit:expr, $query:expr) => {
        query!($unit, |conn| $query.select(InvitationRow::as_select()).first(conn).optional())?
            .map(|row| row.into_invitation($unit))
            .transpose()
    };
}

impl InvitationStore for Unit {
    fn insert(&self, invitation: &Invitation) -> Stored<()> {
        let row = InvitationRow::from(invitation);
        query!(self, |conn| diesel::insert_into(invitations::table).values(&row).execute(conn))?;
        for role in &invitation.roles {
            let grant = (
                invitation_roles::invitation_id.eq(&row.id),
                invitation_roles::role_id.eq(role.id.0),
            );
            query!(self, |conn| diesel::insert_into(invitation_roles::table)
                .values(grant)
                .execute(conn))?;
        }
        Ok(())
    }

    fn find(&self, id: Uuid) -> Stored<Option<Invitation>> {
        first!(self, invitations::table.filter(invitations::id.eq(id.to_string())))
    }

    fn by_link(&self, link: Uuid) -> Stored<Option<Invitation>> {
        first!(self, invitations::table.filter(invitations::link_id.eq(link.to_string())))
    }

    fn by_email(&self, email: &Email) -> Stored<Option<Invitation>> {
        first!(self, invitations::table.filter(invitations::email_key.eq(email.folded())))
    }

    fn list(&self, window: Window) -> Stored<Page<Invitation>> {
        let rows: Vec<(i64, InvitationRow)> = query!(self, |conn| {
            (invitations::table.filter(invitations::sequence.lt(window.after.unwrap_or(i64::MAX))))
                .order(invitations::sequence.desc())
                .offset(offset(window))
                .limit(limit(window))
                .select((invitations::sequence, InvitationRow::as_select()))
                .load(conn)
        })?;
        let count = || query!(self, |conn| invitations::table.count().get_result(conn));
        let total = total(window, rows.len(), count)?;
        page(rows, window, total, |row| row.into_invitation(self))
    }

    fn delete(&self, id: Uuid) -> Stored<()> {
        let it = invitations::table.filter(invitations::id.eq(id.to_string()));
        query!(self, |conn| diesel::delete(it).execute(conn)).map(drop)
    }

    fn next_due(&self, now: Timestamp) -> Stored<Option<Invitation>> {
        let is_queued = invitations::status.eq(MailStatus::Queued.name());
        let due = invitations::table.filter(is_queued.and(invitations::due_at.le(micros(now))));
        first!(self, due.order((invitations::attempts, invitations::due_at, invitations::sequence)))
    }

    fn replace_delivery(&self, old: &Invitation, new: &Invitation) -> Stored<bool> {
        let unchanged = invitations::table
            .filter(invitations::link_id.eq(old.link.to_string()))
            .filter(invitations::status.eq(old.delivery.status.name()))
            .filter(invitations::attempts.eq(old.delivery.attempts));
        let delivery = InvitationRow::from(new).delivery;
        Ok(query!(self, |conn| diesel::update(unchanged).set(&delivery).execute(conn))? > 0)
    }
}
