//! Which certificates of the mail server are believed.

use std::path::Path;
use std::sync::Arc;

use doorward_domain::Fault;
use lettre::transport::smtp::client::TlsParameters;
use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::ServerCertVerifier;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, Error, RootCertStore};

pub(super) struct Trust {
    pub(super) handshake: TlsParameters,
    /// With this, the handshake proves only that the server holds its certificate's key.
    own_check: Option<OwnCheck>,
}

/// lettre cannot accept one particular certificate, and rustls refuses a server's own if it is
/// marked as an authority, as `openssl req -x509` marks it.
struct OwnCheck {
    name: ServerName<'static>,
    listed: Vec<CertificateDer<'static>>,
    verifier: Arc<WebPkiServerVerifier>,
}

impl Trust {
    pub(super) fn new(server: &str, ca_file: Option<&Path>) -> Result<Self, Fault> {
        let listed = ca_file.map(read).transpose()?.filter(|listed| !listed.is_empty());
        // A name that TLS cannot have is left for the handshake to refuse.
        let own_check = listed.zip(ServerName::try_from(server.to_owned()).ok());
        let own_check = own_check.map(|(listed, name)| OwnCheck::new(name, listed)).transpose()?;
        Ok(Self { handshake: handshake(server, own_check.is_some())?, own_check })
    }

    /// Call after every handshake, before anything private is sent.
    pub(super) fn check(&self, chain: &[Vec<u8>]) -> Result<(), Error> {
        let Some(OwnCheck { name, listed, verifier }) = &self.own_check else { return Ok(()) };
        let chain = Vec::from_iter(chain.iter().map(|der| CertificateDer::from(&der[..])));
        let (own, issuers) = chain.split_first().ok_or(Error::NoCertificatesPresented)?;
        match verifier.verify_server_cert(own, issuers, name, &[], UnixTime::now()) {
            Err(error) if is_out_of_date(&error) || !listed.contains(own) => Err(error),
            Ok(_) | Err(_) => Ok(()),
        }
    }
}

impl OwnCheck {
    fn new(name: ServerName<'static>, listed: Vec<CertificateDer<'static>>) -> Result<Self, Fault> {
        let unfit = |error: &dyn std::fmt::Display| Fault(format!("MAIL_CA_FILE: {error}"));
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        for certificate in &listed {
            roots.add(certificate.clone()).map_err(|error| unfit(&error))?;
        }
        let provider = rustls::crypto::aws_lc_rs::default_provider();
        let verifier = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.into());
        Ok(Self { name, listed, verifier: verifier.build().map_err(|error| unfit(&error))? })
    }
}

pub(super) fn handshake(server: &str, takes_any_certificate: bool) -> Result<TlsParameters, Fault> {
    TlsParameters::builder(server.into())
        .dangerous_accept_invalid_certs(takes_any_certificate)
        .dangerous_accept_invalid_hostnames(takes_any_certificate)
        .build()
        .map_err(|error| Fault(format!("cannot set up TLS for MAIL_SERVER: {error}")))
}

fn read(path: &Path) -> Result<Vec<CertificateDer<'static>>, Fault> {
    let certificates = CertificateDer::pem_file_iter(path).and_then(Iterator::collect);
    certificates.map_err(|error| Fault(format!("MAIL_CA_FILE {}: {error}", path.display())))
}

/// The verifier looks at the dates before all else.
fn is_out_of_date(error: &Error) -> bool {
    use CertificateError::{Expired, ExpiredContext, NotValidYet, NotValidYetContext};
    matches!(
        error,
        Error::InvalidCertificate(
            Expired | ExpiredContext { .. } | NotValidYet | NotValidYetContext { .. }
        )
    )
}
