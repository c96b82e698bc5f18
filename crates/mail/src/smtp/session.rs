//! One conversation with the server, step by step, so that a failure is known by its step.

use std::fmt::Display;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use doorward_domain::Fault;
use doorward_domain::accounts::Email;
use lettre::Address;
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{SmtpConnection, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};
use lettre::transport::smtp::response::Response;
use secrecy::ExposeSecret;

use super::advice::Advice;
use super::trouble::{Step, Trouble, is_timeout};
use super::trust::{self, Trust};
use super::{SmtpOptions, SmtpSecurity};

/// The waits of RFC 5321, section 4.5.3.2. To give up on the final dot sooner makes duplicates.
const FOR_A_COMMAND: Duration = Duration::from_secs(5 * 60);
const FOR_THE_FINAL_DOT: Duration = Duration::from_secs(10 * 60);
/// For a first greeting, which never comes if the port expects TLS. Postfix's postscreen holds its
/// own back for six seconds.
const BEFORE_DOUBTING: Duration = Duration::from_secs(10);
const FOR_AN_EXAMINATION: Duration = Duration::from_secs(20);
/// For a goodbye, and for finding out whether the port expects TLS.
const BRIEFLY: Duration = Duration::from_secs(5);

pub(super) struct Relay {
    options: SmtpOptions,
    helo: ClientId,
    /// `None` without TLS.
    trust: Option<Trust>,
    /// From then on the port is not doubted, since to talk before a greeting is a spammer's sign.
    has_greeted: AtomicBool,
}

/// It says goodbye when it is dropped.
struct Session(SmtpConnection);

impl Relay {
    pub(super) fn new(options: &SmtpOptions) -> Result<Self, Fault> {
        let trust = (options.security != SmtpSecurity::None)
            .then(|| Trust::new(&options.server, options.ca_file.as_deref()));
        // Many servers refuse a name without a domain, and none may refuse an address.
        let helo = Some(ClientId::default()).filter(|own| own.to_string().contains('.'));
        let helo = helo.unwrap_or(ClientId::Ipv4(Ipv4Addr::LOCALHOST));
        let has_greeted = AtomicBool::new(false);
        Ok(Self { options: options.clone(), helo, trust: trust.transpose()?, has_greeted })
    }

    pub(super) fn introduce_as(&mut self, name: &str) {
        self.helo = match name.trim_matches(['[', ']']).parse() {
            Ok(IpAddr::V4(address)) => ClientId::Ipv4(address),
            Ok(IpAddr::V6(address)) => ClientId::Ipv6(address),
            Err(_) => ClientId::Domain(name.into()),
        };
    }

    pub(super) fn try_sender(&self, from: &Email) -> Result<(), Trouble> {
        self.open(FOR_AN_EXAMINATION)?.name_sender(from, Vec::new())
    }

    pub(super) fn send(&self, from: &Email, to: &Email, message: &[u8]) -> Result<(), Trouble> {
        let to: Address = to.for_delivery().parse().map_err(Trouble::unfit_recipient)?;
        let mut session = self.open(FOR_A_COMMAND)?;
        let mut parameters = Vec::new();
        if !to.to_string().is_ascii() {
            if !session.offers(Extension::SmtpUtfEight) {
                return Err(Trouble::unfit_recipient(LACKS_UTF8));
            }
            parameters.push(MailParameter::SmtpUtfEight);
        }
        if !message.is_ascii() && session.offers(Extension::EightBitMime) {
            parameters.push(MailParameter::Body(MailBodyParameter::EightBitMime));
        }
        session.name_sender(from, parameters)?;
        session.say(Step::Recipient, Rcpt::new(to, Vec::new()), 200)?;
        session.say(Step::Data, Data, 300)?;
        session.wait_up_to(FOR_THE_FINAL_DOT)?;
        expect(Step::Message, session.0.message(message), 200)
    }

    /// Greets, starts TLS and logs in.
    fn open(&self, patience: Duration) -> Result<Session, Trouble> {
        let mut session = Session(self.greet(patience)?);
        self.has_greeted.store(true, Ordering::Relaxed);
        session.wait_up_to(patience)?;
        if let Some(trust) = &self.trust {
            session.secure(trust, &self.helo)?;
        }
        if let Some((username, password)) = &self.options.login {
            session.log_in(&Credentials::new(username.clone(), password.expose_secret().into()))?;
        }
        Ok(session)
    }

    fn greet(&self, patience: Duration) -> Result<SmtpConnection, Trouble> {
        let tls = self.trust.as_ref().map(|trust| &trust.handshake);
        let tls = tls.filter(|_| self.options.security == SmtpSecurity::Tls);
        if !self.has_greeted.load(Ordering::Relaxed) {
            let error = match self.connect(BEFORE_DOUBTING, tls) {
                Ok(connection) => return Ok(connection),
                Err(error) => error,
            };
            if tls.is_none() && error.status().is_none() && self.speaks_tls_at_once() {
                return Err(Trouble::of(Step::Greeting, &error).advising(Advice::USE_TLS));
            }
            if !is_timeout(&error) {
                return Err(of_handshake(Step::Greeting, &error));
            }
        }
        self.connect(patience, tls).map_err(|error| of_handshake(Step::Greeting, &error))
    }

    /// Nothing is sent on this connection but EHLO, so it need not be trusted.
    fn speaks_tls_at_once(&self) -> bool {
        let lenient = trust::handshake(&self.options.server, true);
        lenient.is_ok_and(|tls| self.connect(BRIEFLY, Some(&tls)).map(Session).is_ok())
    }

    fn connect(
        &self,
        wait: Duration,
        tls: Option<&TlsParameters>,
    ) -> Result<SmtpConnection, Error> {
        let server = self.options.server.trim_matches(['[', ']']);
        SmtpConnection::connect((server, self.options.port), Some(wait), &self.helo, tls, None)
    }
}

const UNKNOWN_CERTIFICATE: &str =
    "the server's certificate is not in MAIL_CA_FILE, and no known authority has signed it";
const LACKS_UTF8: &str = "the address is not ASCII, and the server does not offer SMTPUTF8";

impl Session {
    fn secure(&mut self, trust: &Trust, helo: &ClientId) -> Result<(), Trouble> {
        if !self.0.is_encrypted() {
            if !self.0.can_starttls() {
                return Err(Trouble::new(
                    Step::Tls,
                    "the server does not offer it",
                    Advice::NO_TLS,
                ));
            }
            let upgraded = self.0.starttls(&trust.handshake, helo);
            upgraded.map_err(|error| of_handshake(Step::Tls, &error))?;
        }
        let chain = self.0.certificate_chain().map_err(|error| Trouble::of(Step::Tls, &error))?;
        trust.check(&chain).map_err(|error| of_certificate(&error.to_string()))
    }

    fn log_in(&mut self, credentials: &Credentials) -> Result<(), Trouble> {
        if self.0.server_info().get_auth_mechanism(DEFAULT_MECHANISMS).is_none() {
            let advice =
                if self.0.can_starttls() { Advice::USE_STARTTLS } else { Advice::NO_LOGIN };
            return Err(Trouble::new(
                Step::Login,
                "the server offers no login by password",
                advice,
            ));
        }
        expect(Step::Login, self.0.auth(DEFAULT_MECHANISMS, credentials), 200)
    }

    fn name_sender(
        &mut self,
        from: &Email,
        mut parameters: Vec<MailParameter>,
    ) -> Result<(), Trouble> {
        let unfit = |cause: &dyn Display| Trouble::new(Step::Sender, cause, Advice::SENDER);
        let from: Address = from.for_delivery().parse().map_err(|error| unfit(&error))?;
        if !from.to_string().is_ascii() && !parameters.contains(&MailParameter::SmtpUtfEight) {
            if !self.offers(Extension::SmtpUtfEight) {
                return Err(unfit(&LACKS_UTF8));
            }
            parameters.push(MailParameter::SmtpUtfEight);
        }
        self.say(Step::Sender, Mail::new(Some(from), parameters), 200)
    }

    fn say(&mut self, step: Step, command: impl Display, hundreds: u16) -> Result<(), Trouble> {
        expect(step, self.0.command(command), hundreds)
    }

    fn offers(&self, extension: Extension) -> bool {
        self.0.server_info().supports_feature(extension)
    }

    fn wait_up_to(&mut self, wait: Duration) -> Result<(), Trouble> {
        let limited = self.0.set_timeout(Some(wait));
        limited.map_err(|error| Trouble::new(Step::Greeting, error, Advice::REACH))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.wait_up_to(BRIEFLY).is_ok() {
            self.0.abort();
        }
    }
}

/// lettre takes any reply below 400 for a success.
fn expect(step: Step, reply: Result<Response, Error>, hundreds: u16) -> Result<(), Trouble> {
    let code = u16::from(reply.map_err(|error| Trouble::of(step, &error))?.code());
    if (hundreds..hundreds + 100).contains(&code) {
        return Ok(());
    }
    Err(Trouble::new(step, format!("the reply {code} is out of place"), Advice::REACH))
}

/// lettre passes on rustls's errors as text.
fn of_handshake(step: Step, error: &Error) -> Trouble {
    let cause = std::error::Error::source(error).map(ToString::to_string).unwrap_or_default();
    match error.status() {
        None if cause.contains("certificate") => of_certificate(&cause),
        None if step == Step::Greeting && cause.contains("corrupt message") => {
            Trouble::new(Step::Tls, "the server answered in plain text", Advice::USE_STARTTLS)
        }
        Some(_) | None => Trouble::of(step, error),
    }
}

fn of_certificate(cause: &str) -> Trouble {
    let is_anothers = cause.contains("not valid for name");
    let is_unknown = ["CaUsedAsEndEntity", "UnknownIssuer"].iter().any(|it| cause.contains(it));
    let cause = if is_unknown { UNKNOWN_CERTIFICATE } else { cause };
    Trouble::new(Step::Tls, cause, if is_anothers { Advice::CERTIFIED_NAME } else { Advice::TRUST })
}
