//! An SMTP server on loopback: the `mailin` crate's protocol engine, on sockets with real TLS.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use mailin::{Action, AuthMechanism, Handler, Response, Session, SessionBuilder, response};
use rcgen::{CertificateParams, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::{Installation, Mail, eventually};

pub const PASSWORD: &str = "the-smtp-password";
/// Stands for a new connection, among the lines that the server hears.
pub const CONNECTION: &str = "(connection)";
pub const FINAL_DOT: &str = ".\r\n";

#[derive(Clone, Copy, PartialEq)]
pub enum Security {
    None,
    StartTls,
    Tls,
}

/// It wants a login whenever it has TLS, and refuses recipients whose name starts with `nobody`.
#[derive(Clone)]
pub struct SmtpServer {
    security: Security,
    pub port: u16,
    pub certificate: String,
    received: Arc<Mutex<Vec<Mail>>>,
    script: Arc<Mutex<Script>>,
    draft: Vec<u8>,
}

#[derive(Default)]
struct Script {
    /// The start of a line, and the reply that it gets in place of the engine's.
    refusal: Option<(&'static str, &'static str)>,
    wait_before_greeting: Duration,
    wait_at_final_dot: Duration,
    heard: Vec<String>,
}

impl SmtpServer {
    pub fn start(security: Security) -> Self {
        Self::start_certified(security, |_| {})
    }

    /// Its certificate is self-signed and for `localhost`, unless `amend` changes that.
    pub fn start_certified(security: Security, amend: impl FnOnce(&mut CertificateParams)) -> Self {
        let mut fields = CertificateParams::new(["localhost".into()]).unwrap();
        amend(&mut fields);
        let key = KeyPair::generate().unwrap();
        let certificate = fields.self_signed(&key).unwrap();
        let private = rustls::pki_types::PrivatePkcs8KeyDer::from(key.serialize_der());
        let builder = ServerConfig::builder_with_provider(
            rustls::crypto::aws_lc_rs::default_provider().into(),
        );
        let tls = builder
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![certificate.der().clone()], private.into());
        let tls = Arc::new(tls.unwrap());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let (received, script) = Default::default();
        let server = Self {
            security,
            port,
            certificate: certificate.pem(),
            received,
            script,
            draft: Vec::new(),
        };
        let handler = server.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let handler = handler.clone();
                let tls = tls.clone();
                thread::spawn(move || handler.serve(stream, tls));
            }
        });
        server
    }

    pub fn configure(&self, home: Installation) -> Installation {
        let home = home.with("MAIL_SERVER", "localhost").with("MAIL_PORT", &self.port.to_string());
        let home = home.with("MAIL_FROM", "accounts@example.com");
        let mode = match self.security {
            Security::None => return home.with("MAIL_TLS", "none"),
            Security::StartTls => "starttls",
            Security::Tls => "tls",
        };
        let certificate = home.write("smtp.pem", &self.certificate);
        home.with("MAIL_TLS", mode)
            .with("MAIL_CA_FILE", &certificate)
            .with("MAIL_USERNAME", "doorward")
            .with("MAIL_PASSWORD", PASSWORD)
    }

    /// From now on, a line that starts with `line` gets `reply`, and the connection is closed.
    pub fn refuse(&self, line: &'static str, reply: &'static str) {
        self.script.lock().unwrap().refusal = Some((line, reply));
    }

    pub fn stop_refusing(&self) {
        self.script.lock().unwrap().refusal = None;
    }

    pub fn wait_before_greeting(&self, wait: Duration) {
        self.script.lock().unwrap().wait_before_greeting = wait;
    }

    /// It takes each message at once, and says so only after `wait`.
    pub fn wait_at_final_dot(&self, wait: Duration) {
        self.script.lock().unwrap().wait_at_final_dot = wait;
    }

    /// The lines that it has been sent that start with `start`.
    pub fn heard(&self, start: &str) -> Vec<String> {
        let heard = &self.script.lock().unwrap().heard;
        heard.iter().filter(|line| line.starts_with(start)).map(|it| it.trim_end().into()).collect()
    }

    pub fn received(&self) -> Vec<Mail> {
        self.received.lock().unwrap().clone()
    }

    #[track_caller]
    pub fn wait_for(&self, to: &str) -> Mail {
        eventually(&format!("a mail to {to}"), || {
            self.received().into_iter().find(|mail| mail.to == to)
        })
    }

    fn serve(self, mut stream: TcpStream, tls: Arc<ServerConfig>) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let security = self.security;
        let mut builder = SessionBuilder::new("localhost");
        match security {
            Security::None => &mut builder,
            Security::StartTls => builder.enable_start_tls().enable_auth(AuthMechanism::Plain),
            // The engine does not know that the socket is already encrypted.
            Security::Tls => {
                builder.enable_auth(AuthMechanism::Plain).insecure_enable_plaintext_auth()
            }
        };
        let mut session = builder.build(Ipv4Addr::LOCALHOST.into(), self.clone());
        if security != Security::Tls
            && (!self.greet(&session, &mut stream)?
                || self.converse(&mut session, &mut stream)? != Action::UpgradeTls)
        {
            return Ok(());
        }
        let mut stream = StreamOwned::new(ServerConnection::new(tls).unwrap(), stream);
        if security == Security::Tls {
            self.greet(&session, &mut stream)?;
        } else {
            session.tls_active();
        }
        self.converse(&mut session, &mut stream).map(drop)
    }

    /// Returns whether the conversation goes on.
    fn greet(&self, session: &Session<Self>, stream: &mut impl Write) -> io::Result<bool> {
        if self.refuses(CONNECTION.as_bytes(), stream)? {
            return Ok(false);
        }
        let wait = self.script.lock().unwrap().wait_before_greeting;
        thread::sleep(wait);
        session.greeting().write_to(stream).map(|()| true)
    }

    fn converse(
        &self,
        session: &mut Session<Self>,
        stream: &mut (impl Read + Write),
    ) -> io::Result<Action> {
        let mut reader = BufReader::new(stream);
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line)? > 0 && !self.refuses(&line, reader.get_mut())? {
            let reply = session.process(&line);
            line.clear();
            if reply.action != Action::NoReply {
                reply.write_to(reader.get_mut())?;
                reader.get_mut().flush()?;
            }
            if matches!(reply.action, Action::Close | Action::UpgradeTls) {
                return Ok(reply.action);
            }
        }
        Ok(Action::Close)
    }

    fn refuses(&self, line: &[u8], stream: &mut impl Write) -> io::Result<bool> {
        let mut script = self.script.lock().unwrap();
        script.heard.push(String::from_utf8_lossy(line).into());
        let Some((_, reply)) =
            script.refusal.filter(|(start, _)| line.starts_with(start.as_bytes()))
        else {
            return Ok(false);
        };
        write!(stream, "{reply}\r\n").and_then(|()| stream.flush()).map(|()| true)
    }
}

impl Handler for SmtpServer {
    fn rcpt(&mut self, to: &str) -> Response {
        if to.starts_with("nobody") { response::NO_MAILBOX } else { response::OK }
    }

    fn data(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.draft.write_all(bytes)
    }

    fn data_end(&mut self) -> Response {
        self.received.lock().unwrap().push(Mail::parse(&std::mem::take(&mut self.draft)));
        let wait = self.script.lock().unwrap().wait_at_final_dot;
        thread::sleep(wait);
        response::OK
    }

    fn auth_plain(&mut self, _: &str, username: &str, password: &str) -> Response {
        if (username, password) == ("doorward", PASSWORD) {
            response::AUTH_OK
        } else {
            response::INVALID_CREDENTIALS
        }
    }
}
