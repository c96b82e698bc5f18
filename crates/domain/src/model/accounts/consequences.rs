//! What follows from a change to an account. It is drawn from what differs, not from what was
//! asked for, so no route can leave a consequence out.

use super::{Account, AccountField};
use crate::model::links::Outdated;
use crate::model::mail::MailKind;
use crate::model::{Policy, Refusal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Consequence {
    VoidLinks(Outdated),
    /// Voids the reset links that the account made for others.
    VoidIssuedLinks,
    /// Spares the session that made the change.
    EndOtherSessions,
    EndAllSessions,
    /// Drops a second factor that was begun and never confirmed.
    DropEnrolment,
    /// Drops the secret that an imported hash needed.
    DropHashSecret,
    /// So that a later ban does not end when this one would have.
    DropBanEnd,
    /// Drops an invitation to the e-mail address that the account had.
    DropInvitation,
    /// Notes that the unconfirmed e-mail address came to an account that was in use.
    NoteChange,
    MailVerificationLink,
    /// Notes when the account got a password that its owner must replace.
    NoteFirstPassword,
    LiftPasswordThrottle,
    LiftCodeThrottle,
    Notify(MailKind),
    /// Writes to the e-mail address that the account had before the change.
    NotifyOldAddress(MailKind),
}

/// What the entry policy says about the changed account.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Safeguards {
    pub(crate) requires_factor: bool,
    pub(crate) strict: bool,
}

/// In the order in which they are to be carried out.
pub(crate) fn consequences(
    before: &Account,
    after: &Account,
    policy: &Policy,
    safeguards: Safeguards,
) -> Vec<Consequence> {
    use Consequence::*;

    let new_password = after.password_version != before.password_version;
    let lost_password = before.password.is_some() && after.password.is_none();
    let new_address = after.has_moved_from(before);
    let new_credentials = new_password || new_address;
    let newly_confirmed = after.email_confirmed != before.email_confirmed;
    let was_in_use = !before.awaits_verification(policy) || before.email.is_none();
    let banned = !before.disabled && after.disabled;
    let unbanned = before.disabled && !after.disabled;
    let had_factor = before.has_second_factor();
    let has_factor = after.has_second_factor();
    let lost_factor = had_factor && !has_factor;
    // If the e-mail address changed too, the old one is the one known to be the owner's.
    let password_notice = if new_address && before.email.is_some() {
        NotifyOldAddress(MailKind::PasswordChanged)
    } else {
        Notify(MailKind::PasswordChanged)
    };
    let rules = [
        (new_credentials, VoidLinks(Outdated::All)),
        (newly_confirmed && !new_credentials, VoidLinks(Outdated::Verifications)),
        (after.roles != before.roles, VoidLinks(Outdated::AdminResets)),
        // A new password is how an admin shuts out an intruder, who may have made reset links.
        (before.may_alter_others() && (new_password || !after.may_alter_others()), VoidIssuedLinks),
        (new_credentials, EndOtherSessions),
        (new_credentials && !has_factor, DropEnrolment),
        (before.has_hash_with_secret() && !after.has_hash_with_secret(), DropHashSecret),
        (unbanned, DropBanEnd),
        // Not at the ban itself: until it is lifted, the sessions' holders are told why they fail.
        (unbanned && policy.end_sessions_after_ban, EndAllSessions),
        (banned && safeguards.strict, EndAllSessions),
        // They proved a factor that is gone, perhaps on the phone that was lost with it.
        (lost_factor && safeguards.requires_factor, EndAllSessions),
        (new_address && before.email_confirmed, DropInvitation),
        (new_address, NotifyOldAddress(MailKind::AddressChanged)),
        (new_address && was_in_use && !after.email_confirmed, NoteChange),
        (new_address, MailVerificationLink),
        (new_password && after.must_change_password, NoteFirstPassword),
        (new_password, LiftPasswordThrottle),
        (new_password && !lost_password, password_notice),
        (before.approval.is_none() && after.approval.is_some(), Notify(MailKind::Approved)),
        (!had_factor && has_factor, Notify(MailKind::SecondFactorAdded)),
        (lost_factor, LiftCodeThrottle),
        (lost_factor, Notify(MailKind::SecondFactorRemoved)),
    ];
    rules.into_iter().filter_map(|(applies, consequence)| applies.then_some(consequence)).collect()
}

/// Whether a change could give someone a way in, or more rights.
pub(crate) fn is_sensitive(before: &Account, after: &Account, is_own: bool) -> bool {
    AccountField::changed(before, after).into_iter().any(|field| match field {
        AccountField::Email
        | AccountField::Username
        | AccountField::Password
        | AccountField::PhoneNumber
        | AccountField::Verified
        | AccountField::Approved
        | AccountField::Roles => true,
        // A ban must be quick to make.
        AccountField::Active => is_own || !after.disabled,
        // Its owner has just given a code for this.
        AccountField::SecondFactor => !is_own,
        AccountField::FirstName
        | AccountField::LastName
        | AccountField::AvatarUrl
        | AccountField::Preferences
        | AccountField::Metadata => false,
    })
}

/// Whether whoever makes a change could sign in to the account by it, or could sooner.
pub(crate) fn opens_way_in(before: &Account, after: &Account) -> bool {
    after.password_version != before.password_version
        || after.has_moved_from(before)
        || before.has_second_factor() && !after.has_second_factor()
}

/// If the change costs the server an admin: how to refuse it when there is no other.
pub(crate) fn loss_of_admin(before: &Account, after: &Account) -> Option<Refusal> {
    if !before.is_enabled_admin() || after.is_enabled_admin() {
        None
    } else if after.disabled {
        Some(Refusal::DisableLastAdmin)
    } else {
        Some(Refusal::DemoteLastAdmin)
    }
}
