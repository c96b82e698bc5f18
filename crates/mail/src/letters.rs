//! What each mail says, as a MIME message with a text and an HTML part.

use askama::Template;
use doorward_domain::Timestamp;
use doorward_domain::accounts::Email;
use doorward_domain::internal::{InvitationLetter, LaterLetter, LaterMail, Lifetimes};
use doorward_domain::mail::{Letter, MailError, MailKind};
use doorward_domain::tokens::Token;
use doorward_texts::{Catalogue, Text, duration, text};
use mail_builder::MessageBuilder;
use mail_builder::headers::raw::Raw;
use mail_builder::mime::MimePart;
use uuid::Uuid;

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

/// What letters need that [`Letterhead`] cannot be given any more.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Links {
    /// The page that takes an invitation's `code` in its query.
    pub invitation_url: String,
    /// The page that takes the `code` of a link that signs in. `None` if no pages are on.
    pub sign_in_url: Option<String>,
    pub lifetimes: Lifetimes,
}

pub(crate) struct Stationery {
    pub(crate) letterhead: Letterhead,
    pub(crate) links: Links,
}

/// A letter of any kind, on its way to a transport.
pub(crate) struct Outgoing<'a> {
    pub(crate) id: Uuid,
    pub(crate) kind: &'static str,
    pub(crate) to: &'a Email,
    pub(crate) date: Timestamp,
    token: Option<&'a Token>,
    /// One to type, beside the link.
    code: Option<&'a str>,
    wording: Wording,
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
    code: Option<&'a str>,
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

impl Stationery {
    pub(crate) fn new(letterhead: Letterhead) -> Self {
        Self { letterhead, links: Links::default() }
    }

    pub(crate) fn letter<'a>(
        &self,
        Letter { id, kind, to, token, date }: &'a Letter,
    ) -> Outgoing<'a> {
        Outgoing {
            id: *id,
            kind: kind.name(),
            to,
            date: *date,
            token: token.as_ref(),
            code: None,
            wording: self.wording(*kind),
        }
    }

    pub(crate) fn invitation<'a>(&self, letter: &'a InvitationLetter) -> Outgoing<'a> {
        let InvitationLetter { id, to, token, lifetime, date } = letter;
        let wording = Wording {
            subject: text!("mail-invitation-subject"),
            lead: text!(
                "mail-invitation-lead",
                title = self.letterhead.title.as_str(),
                lifetime = duration(lifetime.minutes())
            ),
            closing: text!("mail-invitation-closing"),
            button: Some((text!("mail-invitation-button"), self.links.invitation_url.clone())),
        };
        Outgoing {
            id: *id,
            kind: "invitation",
            to,
            date: *date,
            token: Some(token),
            code: None,
            wording,
        }
    }

    pub(crate) fn later<'a>(
        &self,
        LaterLetter { id, kind, to, secrets, date }: &'a LaterLetter,
    ) -> Outgoing<'a> {
        let notice = |subject, lead| Wording {
            subject,
            lead,
            closing: text!("mail-way-in-closing"),
            button: None,
        };
        let wording = match kind {
            LaterMail::SignInCode => Wording {
                subject: text!("mail-sign-in-subject"),
                lead: text!(
                    "mail-sign-in-lead",
                    lifetime = duration(secrets.as_ref().map_or(0, |it| it.minutes_left))
                ),
                closing: text!("mail-sign-in-closing"),
                button: self
                    .links
                    .sign_in_url
                    .clone()
                    .map(|page| (text!("mail-sign-in-button"), page)),
            },
            LaterMail::PasskeyAdded => {
                notice(text!("mail-passkey-added-subject"), text!("mail-passkey-added-lead"))
            }
            LaterMail::PasskeyRemoved => {
                notice(text!("mail-passkey-removed-subject"), text!("mail-passkey-removed-lead"))
            }
            LaterMail::IdentityLinked => {
                notice(text!("mail-linked-subject"), text!("mail-linked-lead"))
            }
            LaterMail::IdentityUnlinked => {
                notice(text!("mail-unlinked-subject"), text!("mail-unlinked-lead"))
            }
            LaterMail::PasswordRemoved => {
                notice(text!("mail-password-removed-subject"), text!("mail-password-removed-lead"))
            }
        };
        let (token, code) = secrets.as_ref().map(|it| (&it.link, it.code.expose())).unzip();
        Outgoing { id: *id, kind: kind.name(), to, date: *date, token, code, wording }
    }

    fn wording(&self, kind: MailKind) -> Wording {
        let notice = |subject, lead, closing| Wording { subject, lead, closing, button: None };
        match kind {
            MailKind::Verify => Wording {
                subject: text!("mail-verify-subject"),
                lead: text!(
                    "mail-verify-lead",
                    lifetime = duration(self.links.lifetimes.verification.minutes())
                ),
                closing: text!("mail-verify-closing"),
                button: Some((text!("mail-verify-button"), self.letterhead.verify_url.clone())),
            },
            MailKind::Reset => Wording {
                subject: text!("mail-reset-subject"),
                lead: text!(
                    "mail-reset-lead",
                    lifetime = duration(self.links.lifetimes.reset.minutes())
                ),
                closing: text!("mail-reset-closing"),
                button: Some((text!("mail-reset-button"), self.letterhead.reset_url.clone())),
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

    fn words<'a>(&'a self, letter: &Outgoing<'a>, catalogue: &Catalogue) -> Words<'a> {
        let wording = &letter.wording;
        let button = wording.button.as_ref().zip(letter.token).map(|((label, page), token)| {
            let separator = if page.contains('?') { '&' } else { '?' };
            // A token is URL-safe as it is.
            let link = format!("{page}{separator}code={}", token.expose());
            Button { label: catalogue.say(label), link }
        });
        Words {
            language: catalogue.say(&text!("language-tag")),
            title: &self.letterhead.title,
            subject: catalogue.say(&wording.subject),
            lead: catalogue.say(&wording.lead),
            code: letter.code,
            button,
            closing: catalogue.say(&wording.closing),
        }
    }

    pub(crate) fn render(&self, letter: &Outgoing) -> Result<Vec<u8>, MailError> {
        let catalogue = Catalogue::english();
        let words = &self.words(letter, catalogue);
        let subject = text!("mail-subject", title = words.title, subject = words.subject.as_str());
        let from = self.letterhead.from.for_delivery();
        let domain = from.rsplit('@').next().unwrap_or_default();
        MessageBuilder::new()
            // The same on every attempt, so a receiver can drop a repeat.
            .message_id(format!("{}@{domain}", letter.id))
            .date(letter.date.timestamp())
            .from((self.letterhead.from_name.as_str(), from.as_str()))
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
