//! Handing letters to an SMTP server.

mod advice;
mod session;
mod trouble;
mod trust;

use std::path::PathBuf;

use doorward_domain::Fault;
use doorward_domain::internal::{InvitationLetter, InvitationMailer, LaterLetter, LaterMailer};
use doorward_domain::mail::{Letter, MailError, Mailer};
use secrecy::SecretString;

use self::session::Relay;
pub use self::trouble::Trouble;
use crate::Letterhead;
use crate::letters::{Links, Outgoing, Stationery};

#[derive(Debug, Clone)]
pub struct SmtpOptions {
    pub server: String,
    pub port: u16,
    pub security: SmtpSecurity,
    pub login: Option<(String, SecretString)>,
    /// PEM certificates to trust beside the system's: an authority's, or the server's own.
    pub ca_file: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SmtpSecurity {
    /// Required, not opportunistic: a server that does not offer it gets no mail.
    StartTls,
    Tls,
    None,
}

type Watcher = Box<dyn Fn(Option<&Trouble>) + Send + Sync>;

pub struct SmtpMailer {
    stationery: Stationery,
    relay: Relay,
    watcher: Watcher,
}

impl SmtpMailer {
    pub fn new(letterhead: Letterhead, options: &SmtpOptions) -> Result<Self, Fault> {
        Ok(Self {
            stationery: Stationery::new(letterhead),
            relay: Relay::new(options)?,
            watcher: Box::new(|_| {}),
        })
    }

    #[doc(hidden)]
    pub fn with_links(mut self, links: Links) -> Self {
        self.stationery.links = links;
        self
    }

    /// The host name or IP address to give in EHLO, in place of this machine's name.
    #[doc(hidden)]
    pub fn with_helo_name(mut self, name: &str) -> Self {
        self.relay.introduce_as(name);
        self
    }

    /// `watcher` hears of each attempt to send: what went wrong, or `None`.
    #[doc(hidden)]
    pub fn with_watcher(
        mut self,
        watcher: impl Fn(Option<&Trouble>) + Send + Sync + 'static,
    ) -> Self {
        self.watcher = Box::new(watcher);
        self
    }

    /// Goes through the steps of sending up to the sender's address, and sends nothing.
    #[doc(hidden)]
    pub fn examine(&self) -> Result<(), Trouble> {
        self.relay.try_sender(&self.stationery.letterhead.from)
    }

    fn deliver(&self, letter: &Outgoing) -> Result<(), MailError> {
        let message = self.stationery.render(letter)?;
        let outcome = self.relay.send(&self.stationery.letterhead.from, letter.to, &message);
        (self.watcher)(outcome.as_ref().err());
        outcome.map_err(MailError::from)
    }
}

impl Mailer for SmtpMailer {
    fn send(&self, letter: &Letter) -> Result<(), MailError> {
        self.deliver(&self.stationery.letter(letter))
    }
}

impl InvitationMailer for SmtpMailer {
    fn send_invitation(&self, letter: &InvitationLetter) -> Result<(), MailError> {
        self.deliver(&self.stationery.invitation(letter))
    }
}

impl LaterMailer for SmtpMailer {
    fn send_later(&self, letter: &LaterLetter) -> Result<(), MailError> {
        self.deliver(&self.stationery.later(letter))
    }
}
