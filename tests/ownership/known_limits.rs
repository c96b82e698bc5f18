//! The two things that nobody is taken to do. The released APIs confirm an e-mail address with the
//! bare token, so the server cannot tell either from an owner confirming their own account.

use crate::model::{Deed, MailedLink};
use crate::people::Mailbox;
use crate::steps::Showing;

/// `deed` is that of the link's account.
pub(crate) fn excludes(deed: &Deed, link: &MailedLink, showing: Showing) -> bool {
    let is_posted_to_api = matches!(showing, Showing::NothingToApi | Showing::SessionToApi);
    is_posted_to_api
        && (is_strangers_token_for_someone_who_never_tried_to_sign_up(deed, link)
            || is_change_token_in_mistyped_mailbox(deed, link))
}

/// Only an attempt counts that was made while the stranger's account had the e-mail address.
fn is_strangers_token_for_someone_who_never_tried_to_sign_up(
    deed: &Deed,
    link: &MailedLink,
) -> bool {
    link.to != Mailbox::Mistyped
        && link.to.holder() != deed.user
        && !deed.contested_mailboxes.contains(&link.to)
}

/// Nobody but its holder signs up with that mailbox, so anyone else's token in it is for a change.
fn is_change_token_in_mistyped_mailbox(deed: &Deed, link: &MailedLink) -> bool {
    link.to == Mailbox::Mistyped && link.to.holder() != deed.user
}
