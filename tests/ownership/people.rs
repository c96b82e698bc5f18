//! The people, and their mailboxes.

use doorward_domain::accounts::Email;
use doorward_domain::passwords::{Password, PasswordAttempt};

pub(crate) const WORK_DOMAIN: &str = "work.example";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Person {
    Ann,
    Bob,
    /// Enters other people's e-mail addresses, and holds the mistyped mailbox.
    Mallory,
    /// Enters other people's e-mail addresses.
    Trudy,
    /// Starts as a full admin.
    Root,
    /// Starts as a limited admin.
    Lee,
}

impl Person {
    pub(crate) const ALL: [Self; 6] =
        [Self::Ann, Self::Bob, Self::Mallory, Self::Trudy, Self::Root, Self::Lee];

    /// Nobody else knows or chooses it.
    pub(crate) fn password_text(self) -> String {
        format!("quiet harbour lantern {}", self as u8)
    }

    /// At any identity provider.
    pub(crate) fn subject(self) -> String {
        format!("{self:?}")
    }

    pub(crate) fn password(self) -> Password {
        Password::parse(&self.password_text()).unwrap()
    }

    pub(crate) fn typed_password(self) -> PasswordAttempt {
        PasswordAttempt::parse(&self.password_text()).unwrap()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mailbox {
    Work(Person),
    /// Outside the allowed domain, where the policy has one.
    Home(Person),
    /// Where an honest person's slip leads.
    Mistyped,
    /// Stands for no e-mail address. No account has it, and no mail goes there.
    Nowhere(Person),
}

impl Mailbox {
    pub(crate) fn at(email: &Email) -> Self {
        let own = Person::ALL.into_iter().flat_map(|it| [Self::Work(it), Self::Home(it)]);
        own.chain([Self::Mistyped]).find(|mailbox| mailbox.text() == email.as_str()).unwrap()
    }

    pub(crate) fn holder(self) -> Person {
        match self {
            Self::Work(person) | Self::Home(person) | Self::Nowhere(person) => person,
            Self::Mistyped => Person::Mallory,
        }
    }

    pub(crate) fn email(self) -> Email {
        Email::parse(&self.text()).unwrap()
    }

    fn text(self) -> String {
        match self {
            Self::Work(person) => format!("{person:?}@{WORK_DOMAIN}").to_lowercase(),
            Self::Home(person) => format!("{person:?}@home.example").to_lowercase(),
            Self::Mistyped => format!("slip@{WORK_DOMAIN}"),
            Self::Nowhere(_) => "nobody@nowhere.example".into(),
        }
    }
}
