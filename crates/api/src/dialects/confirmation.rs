//! What the contracts that confirm an e-mail address share.

use doorward_domain::Doorward;
use doorward_domain::access::Origin;
use doorward_web::{App, MaybeEnrolling, Outcome};

pub(super) const PASSWORD_ENDED: &str = "The e-mail address is verified. It was registered twice, \
    with different passwords, so neither works. Use the link that has just been \
    mailed to it to choose a new one.";

/// Returns whether the confirmation ended a contested password.
pub(super) async fn confirm(
    app: &App,
    origin: Origin,
    caller: Option<MaybeEnrolling>,
    token: String,
) -> Outcome<bool> {
    let caller = caller.map(|MaybeEnrolling(caller)| caller);
    let confirm = move |d: &Doorward| d.confirmation(&origin, &token).by_token(caller.as_ref());
    Ok(app.run(confirm).await?.password_ended)
}
