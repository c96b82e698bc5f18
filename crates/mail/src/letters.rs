//! What each mail says, as a MIME message with a text and an HTML part.

use askama::Template;
use doorward_domain::accounts::Email;
use doorward_domain::links::Lifetime;
use doorward_domain::mail::{Letter, MailError, MailKind};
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

struct Wording {
    subject: &'static str,
    lead: String,
    button: &'static str,
    closing: &'static str,
}

const IF_NOT_YOU: &str =
    "If you did not expect this, reset your password and contact the administrator.";

fn wording(kind: MailKind) -> Wording {
    let notice =
        |subject, lead: &str, closing| Wording { subject, lead: lead.into(), button: "", closing };
    match kind {
        MailKind::Verify => Wording {
            subject: "Verify your email address",
            lead: format!(
                "Confirm that this address is yours. The link works once, within {}.",
                Lifetime::VERIFICATION
            ),
            button: "Verify address",
            closing: "If you did not ask for this, do not use the link.",
        },
        MailKind::Reset => Wording {
            subject: "Reset your password",
            lead: format!(
                "Use this link to choose a new password. It works once, within {}.",
                Lifetime::RESET
            ),
            button: "Choose a new password",
            closing: "If you did not ask for this, ignore this mail. Your password stays as it is.",
        },
        MailKind::PasswordChanged => notice(
            "Your password was changed",
            "The password of your account was changed, and its other sessions were ended.",
            IF_NOT_YOU,
        ),
        MailKind::AddressChanged => notice(
            "Your email address was changed",
            "Your account now uses another address, and this one no longer signs in.",
            "If you did not expect this, contact the administrator at once.",
        ),
        MailKind::Approved => notice(
            "Your account was approved",
            "An administrator has approved your account.",
            "You can sign in as soon as your address is verified.",
        ),
        MailKind::SecondFactorAdded => notice(
            "Two-factor login was turned on",
            "Signing in to your account now takes a one-time code as well as your password.",
            IF_NOT_YOU,
        ),
        MailKind::SecondFactorRemoved => notice(
            "Two-factor login was turned off",
            "The second factor was removed from your account. Your password alone now signs you in.",
            IF_NOT_YOU,
        ),
    }
}

#[derive(Template)]
#[template(path = "letter.txt")]
struct TextBody<'a> {
    title: &'a str,
    wording: &'a Wording,
    link: Option<&'a str>,
}

#[derive(Template)]
#[template(path = "letter.html")]
struct HtmlBody<'a> {
    title: &'a str,
    wording: &'a Wording,
    link: Option<&'a str>,
}

impl Letterhead {
    pub(crate) fn render(&self, letter: &Letter) -> Result<Vec<u8>, MailError> {
        let page = if letter.kind == MailKind::Reset { &self.reset_url } else { &self.verify_url };
        let separator = if page.contains('?') { '&' } else { '?' };
        // A token is URL-safe as it is.
        let link =
            letter.token.as_ref().map(|token| format!("{page}{separator}code={}", token.expose()));
        let (title, wording, link) = (self.title.as_str(), &wording(letter.kind), link.as_deref());
        let from = self.from.for_delivery();
        let domain = from.rsplit('@').next().unwrap_or_default();
        MessageBuilder::new()
            // The same on every attempt, so a receiver can drop a repeat.
            .message_id(format!("{}@{domain}", letter.id))
            .date(letter.date.timestamp())
            .from((self.from_name.as_str(), from.as_str()))
            .to(letter.to.for_delivery())
            .subject(format!("{}: {}", self.title, wording.subject))
            .header("Auto-Submitted", Raw::new("auto-generated"))
            .body(MimePart::new(
                "multipart/alternative",
                vec![
                    part(
                        "text/plain",
                        TextBody { title, wording, link }.render().map_err(unrenderable)?,
                    ),
                    part(
                        "text/html",
                        HtmlBody { title, wording, link }.render().map_err(unrenderable)?,
                    ),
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
