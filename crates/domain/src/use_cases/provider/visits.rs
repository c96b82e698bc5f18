//! Ending visits, and carrying them over to another session.

use super::stores::{notices, visits};
use crate::model::Result;
use crate::model::applications::Application;
use crate::model::provider::{LogoutNotice, Visit, Visits};
use crate::model::sessions::Session;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

/// Its codes and tokens end with it, and the application is told.
pub(super) fn end_visit(
    doorward: &Doorward,
    tx: &dyn Records,
    visit: &Visit,
    application: &Application,
) -> Result<()> {
    if visits(tx)?.delete(visit.id)? {
        queue_notice(doorward, tx, visit, application)?;
    }
    Ok(())
}

pub(super) fn queue_notice(
    doorward: &Doorward,
    tx: &dyn Records,
    visit: &Visit,
    application: &Application,
) -> Result<()> {
    if application.client.backchannel_logout_uri.is_some() {
        notices(tx)?.insert(&LogoutNotice::of(visit, doorward.new_id()?, doorward.now()))?;
    }
    Ok(())
}

/// For a session that is replaced because its owner proved something anew. One application's demand
/// for that must not sign them out of the others.
pub(crate) fn hand_over_visits(tx: &dyn Records, earlier: &Session, later: &Session) -> Result<()> {
    let Some(visits) = tx.visits().filter(|_| earlier.account == later.account) else {
        return Ok(());
    };
    // This locks them in the order in which every other transaction does.
    visits.mark(Visits::OfAccount(earlier.account))?;
    if visits.hand_over(earlier.account, earlier.id, later.id)? > 0
        && earlier.expires_at > later.expires_at
    {
        // An application with offline access had extended it.
        let extended = Session { expires_at: earlier.expires_at, ..later.clone() };
        tx.sessions().replace(later.rotation.generation, &extended)?;
    }
    Ok(())
}
