use std::io::{self, Write};
use std::path::{Path, PathBuf};

use doorward_domain::internal::{InvitationLetter, InvitationMailer, LaterLetter, LaterMailer};
use doorward_domain::mail::{Letter, MailError, Mailer};

use crate::Letterhead;
use crate::letters::{Links, Outgoing, Stationery};

/// Writes each mail as an `.eml` file that only the server's user can read.
pub struct FileMailer {
    stationery: Stationery,
    folder: PathBuf,
}

impl FileMailer {
    pub fn new(letterhead: Letterhead, folder: PathBuf) -> Self {
        Self { stationery: Stationery::new(letterhead), folder }
    }

    /// The file appears whole or not at all: it is written elsewhere, then renamed.
    fn write(&self, path: &Path, message: &[u8]) -> io::Result<()> {
        std::fs::create_dir_all(&self.folder)?;
        let mut file =
            tempfile::NamedTempFile::new_in(self.folder.parent().unwrap_or(&self.folder))?;
        file.write_all(message)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    }

    #[doc(hidden)]
    pub fn with_links(mut self, links: Links) -> Self {
        self.stationery.links = links;
        self
    }

    fn deliver(&self, letter: &Outgoing) -> Result<(), MailError> {
        let time = letter.date.format("%Y%m%dT%H%M%S%.6fZ");
        let path = self.folder.join(format!("{time}-{}-{}.eml", letter.kind, letter.id));
        self.write(&path, &self.stationery.render(letter)?).map_err(|error| {
            MailError::Unavailable(format!("cannot write {}: {error}", path.display()))
        })?;
        tracing::info!(file = %path.display(), "mail written to a file, since MAIL_SERVER is not set");
        Ok(())
    }
}

impl Mailer for FileMailer {
    fn send(&self, letter: &Letter) -> Result<(), MailError> {
        self.deliver(&self.stationery.letter(letter))
    }
}

impl InvitationMailer for FileMailer {
    fn send_invitation(&self, letter: &InvitationLetter) -> Result<(), MailError> {
        self.deliver(&self.stationery.invitation(letter))
    }
}

impl LaterMailer for FileMailer {
    fn send_later(&self, letter: &LaterLetter) -> Result<(), MailError> {
        self.deliver(&self.stationery.later(letter))
    }
}
