//! An SMTP server on loopback: the `mailin` crate's protocol engine, on sockets with real TLS.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use mailin::{Action, AuthMechanism, Handler, Response, Session, SessionBuilder, response};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::{Installation, Mail, eventually};

pub const PASSWORD: &str = "the-smtp-password";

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
    port: u16,
    certificate: String,
    received: Arc<Mutex<Vec<Mail>>>,
    is_busy: Arc<AtomicBool>,
    draft: Vec<u8>,
}

impl SmtpServer {
    pub fn start(security: Security) -> Self {
        let keys = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
        let private = rustls::pki_types::PrivatePkcs8KeyDer::from(keys.signing_key.serialize_der());
        let builder = ServerConfig::builder_with_provider(
            rustls::crypto::aws_lc_rs::default_provider().into(),
        );
        let tls = builder
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![keys.cert.der().clone()], private.into());
        let tls = Arc::new(tls.unwrap());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let (received, is_busy) = Default::default();
        let server = Self {
            security,
            port,
            certificate: keys.cert.pem(),
            received,
            is_busy,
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

    /// While busy, it defers every message.
    pub fn set_busy(&self, is_busy: bool) {
        self.is_busy.store(is_busy, Ordering::SeqCst);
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
        let mut session = builder.build(Ipv4Addr::LOCALHOST.into(), self);
        if security != Security::Tls {
            session.greeting().write_to(&mut stream)?;
            if converse(&mut session, &mut stream)? != Action::UpgradeTls {
                return Ok(());
            }
        }
        let mut stream = StreamOwned::new(ServerConnection::new(tls).unwrap(), stream);
        if security == Security::Tls {
            session.greeting().write_to(&mut stream)?;
        } else {
            session.tls_active();
        }
        converse(&mut session, &mut stream).map(drop)
    }
}

fn converse(
    session: &mut Session<SmtpServer>,
    stream: &mut (impl Read + Write),
) -> io::Result<Action> {
    let mut reader = BufReader::new(stream);
    let mut line = Vec::new();
    while reader.read_until(b'\n', &mut line)? > 0 {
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

impl Handler for SmtpServer {
    fn rcpt(&mut self, to: &str) -> Response {
        match to.starts_with("nobody") {
            _ if self.is_busy.load(Ordering::SeqCst) => response::INTERNAL_ERROR,
            true => response::NO_MAILBOX,
            false => response::OK,
        }
    }

    fn data(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.draft.write_all(bytes)
    }

    fn data_end(&mut self) -> Response {
        self.received.lock().unwrap().push(Mail::parse(&std::mem::take(&mut self.draft)));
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
