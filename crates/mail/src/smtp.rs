use std::path::PathBuf;
use std::time::Duration;

use doorward_domain::Fault;
use doorward_domain::accounts::Email;
use doorward_domain::internal::{InvitationLetter, InvitationMailer};
use doorward_domain::mail::{Letter, MailError, Mailer};
use lettre::address::Envelope;
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::{Address, SmtpTransport, Transport};
use secrecy::{ExposeSecret, SecretString};

use crate::Letterhead;
use crate::letters::{Links, Outgoing, Stationery};

/// For each step of the conversation with the server.
const TIMEOUT: Duration = Duration::from_secs(20);

#[derive(Debug, Clone)]
pub struct SmtpOptions {
    pub server: String,
    pub port: u16,
    pub security: SmtpSecurity,
    pub login: Option<(String, SecretString)>,
    /// A PEM certificate to trust beside the system's.
    pub ca_file: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SmtpSecurity {
    /// Required, not opportunistic: a server that does not offer it gets no mail.
    StartTls,
    Tls,
    None,
}

pub struct SmtpMailer {
    stationery: Stationery,
    transport: SmtpTransport,
}

impl SmtpMailer {
    pub fn new(letterhead: Letterhead, options: &SmtpOptions) -> Result<Self, Fault> {
        let tls = match options.security {
            SmtpSecurity::StartTls => Tls::Required(tls_parameters(options)?),
            SmtpSecurity::Tls => Tls::Wrapper(tls_parameters(options)?),
            SmtpSecurity::None => Tls::None,
        };
        // "Dangerous" only in that it starts without TLS, which is set here.
        let mut builder = SmtpTransport::builder_dangerous(&options.server)
            .port(options.port)
            .tls(tls)
            .timeout(Some(TIMEOUT));
        if let Some((username, password)) = &options.login {
            builder = builder
                .credentials(Credentials::new(username.clone(), password.expose_secret().into()));
        }
        Ok(Self { stationery: Stationery::new(letterhead), transport: builder.build() })
    }

    #[doc(hidden)]
    pub fn with_links(mut self, links: Links) -> Self {
        self.stationery.links = links;
        self
    }

    fn deliver(&self, letter: &Outgoing) -> Result<(), MailError> {
        let refused = |error: &dyn std::fmt::Display| MailError::Refused(error.to_string());
        let address = |email: &Email| {
            email.for_delivery().parse::<Address>().map_err(|error| refused(&error))
        };
        let envelope = Envelope::new(
            Some(address(&self.stationery.letterhead.from)?),
            vec![address(letter.to)?],
        )
        .map_err(|error| refused(&error))?;
        match self.transport.send_raw(&envelope, &self.stationery.render(letter)?) {
            Ok(_) => Ok(()),
            Err(error) if is_about_this_message(&error) => Err(refused(&error)),
            Err(error) => Err(MailError::Unavailable(error.to_string())),
        }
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

/// A refused login or greeting is "permanent" too, but the operator can mend it, so the mail waits.
/// Replies 550 to 555 are the ones about a mailbox or a message.
fn is_about_this_message(error: &lettre::transport::smtp::Error) -> bool {
    let needs_utf8 = error.is_client() && error.to_string().contains("SMTPUTF8");
    needs_utf8
        || error.status().is_some_and(|code| matches!(u16::from(code), 501 | 511 | 550..=556))
}

fn tls_parameters(options: &SmtpOptions) -> Result<TlsParameters, Fault> {
    let mut builder = TlsParameters::builder(options.server.clone());
    if let Some(path) = &options.ca_file {
        let unreadable = |error: &dyn std::fmt::Display| {
            Fault(format!("MAIL_CA_FILE {}: {error}", path.display()))
        };
        let pem = std::fs::read(path).map_err(|error| unreadable(&error))?;
        builder = builder
            .add_root_certificate(Certificate::from_pem(&pem).map_err(|error| unreadable(&error))?);
    }
    builder.build().map_err(|error| Fault(format!("cannot set up TLS for MAIL_SERVER: {error}")))
}
