//! What people can do. A step that is refused, or has nothing to act on, is simply over.

use crate::counterparts::Provider;
use crate::people::{Mailbox, Person};
use crate::rights::{Role, Scope};

#[derive(Debug, Clone, Copy)]
pub(crate) enum Step {
    /// Without a session, it happens on the page, which leaves a receipt in the browser.
    SignUp {
        person: Person,
        with: Mailbox,
        opens_session: bool,
    },
    LogIn {
        person: Person,
        account: Newest,
    },
    MakeKey {
        actor: Actor,
        scope: Scope,
    },
    DeleteOwnKeys(Person),
    EnrolFactor(Person),
    AddPasskey {
        person: Person,
        verifies: bool,
    },
    /// Done by whoever holds it.
    UsePasskey {
        passkey: Newest,
    },
    DropPassword(Person),
    /// Anyone can ask for this.
    RequestSignInMail {
        account: Newest,
    },
    /// Done by the holder of the mailbox that it went to.
    UseSignInMail {
        mail: Newest,
    },
    SignInAt {
        provider: Provider,
        person: Person,
        with: Mailbox,
    },
    Link {
        provider: Provider,
        person: Person,
    },
    EditAddress {
        person: Person,
        to: Mailbox,
    },
    RequestAddressChange {
        person: Person,
        to: Mailbox,
    },

    /// Anyone can ask for this.
    AskForNewLink {
        account: Newest,
    },
    /// Done by the holder of the mailbox that the link went to.
    OpenLink {
        link: Newest,
        by: Showing,
    },
    /// Anyone can ask for this.
    RequestReset {
        account: Newest,
    },
    /// Done by whoever was mailed or handed the token.
    UseReset {
        token: Newest,
    },
    IssueResetToken {
        actor: Actor,
        account: Newest,
    },

    Invite {
        actor: Actor,
        to: Mailbox,
        role: Role,
    },
    Resend {
        actor: Actor,
        invitation: Newest,
    },
    Withdraw {
        actor: Actor,
        invitation: Newest,
    },
    /// Done by the holder of the mailbox that the invitation went to.
    Accept {
        invitation: Newest,
    },

    Approve {
        actor: Actor,
        account: Newest,
    },
    Ban {
        actor: Actor,
        account: Newest,
    },
    Unban {
        actor: Actor,
        account: Newest,
    },
    Delete {
        actor: Actor,
        account: Newest,
    },
    Grant {
        actor: Actor,
        account: Newest,
        role: Role,
        by_address: bool,
    },
    Revoke {
        actor: Actor,
        account: Newest,
        role: Role,
    },

    Wait {
        minutes: i64,
    },
}

/// Someone signs in first if they have no such credential that works.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Actor {
    SessionOf(Person),
    KeyOf(Person),
}

/// What someone shows beside a link that confirms an e-mail address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Showing {
    ReceiptOnPage,
    PasswordOnPage,
    NewPasswordOnPage,
    SessionOnPage,
    NothingToApi,
    SessionToApi,
}

/// Picks one of the things that exist by then: 0 is the newest, and the count wraps around.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Newest(pub(crate) usize);

impl Newest {
    pub(crate) fn of<T: Clone>(self, oldest_first: &[T]) -> Option<T> {
        oldest_first.iter().rev().cycle().nth(self.0).cloned()
    }
}
