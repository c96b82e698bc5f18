//! What each mail says, as a MIME message with a text and an HTML part.

use askama::Template;
use doorward_domain::accounts::Email;
use doorward_domain::links::Lifetime;
use doorward_domain::mail::{Letter, MailError, MailKind};
use doorward_texts::{Catalogue, Text, duration, text};
use mail_builder::MessageBuilder;
use mail_builder::headers::raw::Raw;
use mail_builder::mime::MimePart;

/// What all letters share. Links come from here alone, never from a request.
#[derive(Debug, Clone)]
pub struct Letterhead {
    pub title: String,
    pub from: Email,
    pub from_name: String,
    /// The page that takes a verification `code` in its query.
    pub verify_url: String,
    /// The page that takes a reset `code` in its query.
    pub reset_url: String,
}

/// What one kind of letter says.
struct Wording {
    subject: Text,
    lead: Text,
    closing: Text,
    /// For a letter with a link: its label, and the page that it leads to.
    button: Option<(Text, String)>,
}

/// A letter in its reader's language.
struct Words<'a> {
    language: String,
    title: &'a str,
    subject: String,
    lead: String,
    button: Option<Button>,
    closing: String,
}

struct Button {
    label: String,
    link: String,
}

#[derive(Template)]
#[template(path = "letter.txt")]
struct TextBody<'a> {
    words: &'a Words<'a>,
}

#[derive(Template)]
#[template(path = "letter.html")]
struct HtmlBody<'a> {
    words: &'a Words<'a>,
}

impl Letterhead {
    fn wording(&self, kind: MailKind) -> Wording {
        let notice = |subject, lead, closing| Wording { subject, lead, closing, button: None };
        match kind {
            MailKind::Verify => Wording {
                subject: text!("mail-verify-subject"),
                lead: text!(
                    "mail-verify-lead",
                    lifetime = duration(Lifetime::VERIFICATION.minutes())
                ),
                closing: text!("mail-verify-closing"),
                button: Some((text!("mail-verify-button"), self.verify_url.clone())),
            },
            MailKind::Reset => Wording {
                subject: text!("mail-reset-subject"),
                lead: text!("mail-reset-lead", lifetime = duration(Lifetime::RESET.minutes())),
                closing: text!("mail-reset-closing"),
                button: Some((text!("mail-reset-button"), self.reset_url.clone())),
            },
            MailKind::PasswordChanged => notice(
                text!("mail-password-changed-subject"),
                text!("mail-password-changed-lead"),
                text!("mail-if-not-you"),
            ),
            MailKind::AddressChanged => notice(
                text!("mail-address-changed-subject"),
                text!("mail-address-changed-lead"),
                text!("mail-address-changed-closing"),
            ),
            MailKind::Approved => notice(
                text!("mail-approved-subject"),
                text!("mail-approved-lead"),
                text!("mail-approved-closing"),
            ),
            MailKind::SecondFactorAdded => notice(
                text!("mail-factor-added-subject"),
                text!("mail-factor-added-lead"),
                text!("mail-if-not-you"),
            ),
            MailKind::SecondFactorRemoved => notice(
                text!("mail-factor-removed-subject"),
                text!("mail-factor-removed-lead"),
                text!("mail-if-not-you"),
            ),
        }
    }

    fn words(&self, letter: &Letter, catalogue: &Catalogue) -> Words<'_> {
        let wording = self.wording(letter.kind);
        let button = wording.button.zip(letter.token.as_ref()).map(|((label, page), token)| {
            let separator = if page.contains('?') { '&' } else { '?' };
            // A token is URL-safe as it is.
            let link = format!("{page}{separator}code={}", token.expose());
            Button { label: catalogue.say(&label), link }
        });
        Words {
            language: catalogue.say(&text!("language-tag")),
            title: &self.title,
            subject: catalogue.say(&wording.subject),
            lead: catalogue.say(&wording.lead),
            button,
            closing: catalogue.say(&wording.closing),
        }
    }

    pub(crate) fn render(&self, letter: &Letter) -> Result<Vec<u8>, MailError> {
        let catalogue = Catalogue::english();
        let words = &self.words(letter, catalogue);
        let subject = text!("mail-subject", title = words.title, subject = words.subject.as_str());
        let from = self.from.for_delivery();
        let domain = from.rsplit('@').next().unwrap_or_default();
        MessageBuilder::new()
            // The same on every attempt, so a receiver can drop a repeat.
            .message_id(format!("{}@{domain}", letter.id))
            .date(letter.date.timestamp())
            .from((self.from_name.as_str(), from.as_str()))
            .to(letter.to.for_delivery())
            .subject(catalogue.say(&subject))
            .header("Auto-Submitted", Raw::new("auto-generated"))
            .body(MimePart::new(
                "multipart/alternative",
                vec![
                    part("text/plain", TextBody { words }.render().map_err(unrenderable)?),
                    part("text/html", HtmlBody { words }.render().map_err(unrenderable)?),
                ],
            ))
            .write_to_vec()
            .map_err(unrenderable)
    }
}

/// Plain ASCII goes out as it is, so that a link can be copied whole from an `.eml` file.
fn part(media_type: &'static str, body: String) -> MimePart<'static> {
    /// The longest line that SMTP carries (RFC 5321).
    const MAX_LINE: usize = 998;
    if body.is_ascii() && body.lines().all(|line| line.len() <= MAX_LINE) {
        let lines: Vec<_> = body.lines().collect();
        MimePart::new(media_type, lines.join("\r\n")).transfer_encoding("7bit")
    } else {
        MimePart::new(media_type, body)
    }
}

fn unrenderable(error: impl std::fmt::Display) -> MailError {
    MailError::Refused(format!("cannot render the mail: {error}"))
}
