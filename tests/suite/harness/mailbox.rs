use std::fs;

use mail_parser::MessageParser;

use super::{Installation, eventually};

#[derive(Debug, Clone)]
pub struct Mail {
    pub id: String,
    pub to: String,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub raw: String,
}

impl Mail {
    pub fn parse(bytes: &[u8]) -> Self {
        let message = MessageParser::default().parse(bytes).unwrap();
        Self {
            id: message.message_id().unwrap().into(),
            to: message.to().unwrap().first().unwrap().address().unwrap().into(),
            subject: message.subject().unwrap().into(),
            text: message.body_text(0).unwrap().into(),
            html: message.body_html(0).unwrap().into(),
            raw: String::from_utf8_lossy(bytes).into(),
        }
    }

    pub fn link(&self) -> String {
        self.text.split_whitespace().find(|word| word.starts_with("http")).unwrap().into()
    }

    pub fn code(&self) -> String {
        self.link().split_once("code=").unwrap().1.into()
    }
}

impl Installation {
    /// Waits for the oldest mail to `to`, not taken before, whose subject has `subject` in it.
    #[track_caller]
    pub fn mail(&self, to: &str, subject: &str) -> Mail {
        eventually(&format!("a mail to {to} about {subject}"), || {
            let mut wanted = self
                .mail_files()
                .into_iter()
                .filter(|mail| mail.to == to && mail.subject.contains(subject));
            wanted.find(|mail| self.mail_taken.lock().unwrap().insert(mail.id.clone()))
        })
    }

    /// Everything that has been sent, once nothing is left in the queue.
    pub fn all_mail(&self) -> Vec<Mail> {
        eventually("the mail queue to empty", || {
            (self.sql().count("mail WHERE status = 'queued'") == 0).then_some(())
        });
        self.mail_files()
    }

    fn mail_files(&self) -> Vec<Mail> {
        let mut paths: Vec<_> = fs::read_dir(self.path("data/mail"))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        paths.sort();
        paths.iter().map(|path| Mail::parse(&fs::read(path).unwrap())).collect()
    }
}
