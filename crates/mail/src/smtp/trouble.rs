//! Why a mail was not taken, and whether that is down to the mail or to the server.
//!
//! The step says little by itself: Postfix and Exim put off refusing a client, its greeting or its
//! sender until a recipient is named, and hosted services refuse a sender after the whole message.

use std::error::Error as _;
use std::fmt::{self, Display};

use doorward_domain::mail::MailError;
use lettre::transport::smtp::Error;

use super::advice::Advice;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// The connection, the server's greeting, and EHLO.
    Greeting,
    Tls,
    Login,
    Sender,
    Recipient,
    Data,
    /// The final dot.
    Message,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    /// This recipient or message will never be taken.
    Final,
    /// This mail may be taken later, and others at once.
    Later,
    /// No mail would be taken now.
    Server,
}

#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Trouble {
    step: Step,
    verdict: Verdict,
    reply: Option<Reply>,
    /// The server's own answer, or what happened in its place.
    cause: String,
    advice: Option<Advice>,
}

#[derive(Debug, Clone)]
struct Reply {
    code: u16,
    /// As in `5.7.1` (RFC 3463).
    status: Option<String>,
    /// In lower case, and without e-mail addresses, which are anyone's to choose.
    words: String,
    quotes_an_address: bool,
}

/// Words by which a reply shows that it is about the sender's side, and what to do then.
const SIGNS: [(&[&str], Option<Advice>); 6] = [
    (&["starttls", "encryption required"], Some(Advice::USE_STARTTLS)),
    (&["helo", "ehlo"], Some(Advice::HELO)),
    (&["quota", "limit", "exceed", "too many", "too much", "throttl"], None),
    (&["suspended", "paused", "your ip", "spamhaus", "dnsbl"], None),
    (&["relay", "rcpthosts", "authenticat", "log in", "client host"], Some(Advice::RELAY)),
    (&["sender", "sendas", "send as", "from address", "not verified"], Some(Advice::SENDER)),
];

impl Trouble {
    pub(super) fn of(step: Step, error: &Error) -> Self {
        let text = error.source().map(ToString::to_string).unwrap_or_default();
        match error.status() {
            Some(code) => Self::of_reply(step, code.into(), &text),
            None if is_timeout(error) => Self::new(step, "no answer in time", Advice::REACH),
            None => Self::new(step, text, Advice::REACH),
        }
    }

    /// A failure of the server as a whole that was not one of its replies.
    pub(super) fn new(step: Step, cause: impl Display, advice: Advice) -> Self {
        let cause = cause.to_string();
        Self { step, verdict: Verdict::Server, reply: None, cause, advice: Some(advice) }
    }

    /// For an address that this server could not be told.
    pub(super) fn unfit_recipient(cause: impl Display) -> Self {
        let cause = cause.to_string();
        Self { step: Step::Recipient, verdict: Verdict::Final, reply: None, cause, advice: None }
    }

    fn of_reply(step: Step, code: u16, text: &str) -> Self {
        let reply = Reply::new(code, text);
        let verdict = reply.verdict(step);
        let advice = reply.advice(step).filter(|_| verdict == Verdict::Server);
        let cause = format!("{code} {}", Vec::from_iter(text.split_whitespace()).join(" "));
        Self { step, verdict, reply: Some(reply), cause, advice }
    }

    pub(super) fn advising(self, advice: Advice) -> Self {
        Self { advice: Some(advice), ..self }
    }

    pub fn is_the_servers(&self) -> bool {
        self.verdict == Verdict::Server
    }

    pub fn advice(&self) -> Option<Advice> {
        self.advice
    }

    pub fn step(&self) -> &'static str {
        match self.step {
            Step::Greeting => "greeting",
            Step::Tls => "tls",
            Step::Login => "login",
            Step::Sender => "sender",
            Step::Recipient => "recipient",
            Step::Data | Step::Message => "message",
        }
    }

    /// The reply's codes without its words, as in `550 5.1.1`.
    pub fn codes(&self) -> Option<String> {
        let Reply { code, status, .. } = self.reply.as_ref()?;
        Some(status.as_ref().map_or(code.to_string(), |status| format!("{code} {status}")))
    }

    /// What happened, without the advice.
    pub fn summary(&self) -> String {
        let doing = match self.step {
            Step::Greeting => "connecting",
            Step::Tls => "starting TLS",
            Step::Login => "logging in",
            Step::Sender => "naming the sender",
            Step::Recipient => "naming the recipient",
            Step::Data | Step::Message => "sending the message",
        };
        // Short enough for the advice to fit into what the outbox keeps.
        let cause = self.cause.chars().filter(|c| !c.is_control()).take(300);
        let cause = String::from_iter(cause);
        match self.reply {
            Some(_) => format!("{doing}, the mail server answered: {cause}"),
            None => format!("{doing} failed: {cause}"),
        }
    }
}

impl Display for Trouble {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.summary())?;
        self.advice.map_or(Ok(()), |advice| write!(out, "; {}", advice.cure))
    }
}

impl From<Trouble> for MailError {
    fn from(trouble: Trouble) -> Self {
        match trouble.verdict {
            Verdict::Final => Self::Refused(trouble.to_string()),
            Verdict::Later | Verdict::Server => Self::Unavailable(trouble.to_string()),
        }
    }
}

impl Reply {
    fn new(code: u16, text: &str) -> Self {
        let is_number = |part: &str| part.len() <= 3 && part.parse::<u16>().is_ok();
        let is_status = |word: &&str| {
            word.starts_with(['4', '5'])
                && word.split('.').count() == 3
                && word.split('.').all(is_number)
        };
        // qmail puts it last, as in `(#5.7.1)`.
        let first = text.split_whitespace().next();
        let last = text.rsplit_once("(#").map(|(_, rest)| rest.trim_end().trim_end_matches(')'));
        let status = first.into_iter().chain(last).find(is_status).map(String::from);
        let words = text.split_whitespace().filter(|word| !word.contains('@'));
        let words = Vec::from_iter(words).join(" ").to_lowercase();
        Self { code, status, words, quotes_an_address: text.contains('@') }
    }

    fn verdict(&self, step: Step) -> Verdict {
        let about_this_mail = if self.code >= 500 { Verdict::Final } else { Verdict::Later };
        // Without its class, as in `7.1`.
        let subject = self.status.as_ref().and_then(|status| status.get(2..)).unwrap_or_default();
        let is_too_big = matches!(subject, "2.3" | "3.4")
            || self.says(&["size", "too big", "too large", "storage"]);
        let blames_the_sender = self.sign().is_some();
        let may_blame_the_recipient = self.quotes_an_address || self.says(&["recipient"]);
        match (step, self.code, subject) {
            // Postfix's code for an address without a full domain.
            (Step::Recipient, 504, _) if may_blame_the_recipient && !blames_the_sender => {
                Verdict::Final
            }
            (Step::Greeting | Step::Tls | Step::Login | Step::Sender | Step::Data, ..)
            | (_, 421 | 500 | 502..=504 | 530..=538, _)
            | (_, _, "1.7" | "1.8") => Verdict::Server,
            // A full mailbox.
            (_, _, "2.2") => Verdict::Later,
            _ if self.says(&["mailbox"]) && self.says(&["full", "quota"]) => Verdict::Later,
            (Step::Message, ..) if is_too_big => about_this_mail,
            // A bad address or mailbox. Not 1.0, which Postfix also says of a sender.
            (_, _, "1.1" | "1.2" | "1.3" | "1.4" | "1.6" | "1.10" | "2.1" | "6.7") => {
                about_this_mail
            }
            _ if self.says(&["greylist", "graylist"]) => about_this_mail,
            (Step::Recipient, 552, _) if self.says(&["storage"]) => Verdict::Later,
            _ if blames_the_sender => Verdict::Server,
            // The mail system's own state, or its policy. If that may be against this recipient
            // alone, a pause would let anyone who signs up with such an address hold up all mail.
            (Step::Recipient, 500.., _)
                if subject.starts_with(['3', '7']) || (self.code, subject) == (554, "") =>
            {
                if may_blame_the_recipient {
                    Verdict::Later
                } else {
                    Verdict::Server
                }
            }
            (Step::Recipient | Step::Message, ..) => about_this_mail,
        }
    }

    fn advice(&self, step: Step) -> Option<Advice> {
        match (step, self.code, self.sign()) {
            (_, _, Some(Some(advice @ (Advice::USE_STARTTLS | Advice::HELO)))) => Some(advice),
            (Step::Login, 500.., _) => Some(Advice::LOGIN),
            (_, _, Some(advice)) => advice,
            (_, ..=499, None) => None,
            (Step::Greeting, 501 | 504, None) => Some(Advice::HELO),
            (Step::Greeting, 550, None) => Some(Advice::ADMISSION),
            (Step::Greeting, ..) => Some(Advice::REACH),
            (_, 530, None) => Some(Advice::RELAY),
            (Step::Sender, ..) => Some(Advice::SENDER),
            (Step::Tls | Step::Recipient | Step::Data | Step::Message, ..) => None,
        }
    }

    /// The advice of the first of the [`SIGNS`] that it shows.
    fn sign(&self) -> Option<Option<Advice>> {
        SIGNS.iter().find(|(words, _)| self.says(words)).map(|(_, advice)| *advice)
    }

    fn says(&self, any_of: &[&str]) -> bool {
        any_of.iter().any(|word| self.words.contains(word))
    }
}

/// On Unix, a read that times out reports that it would block.
pub(super) fn is_timeout(error: &Error) -> bool {
    let io = error.source().and_then(|source| source.downcast_ref::<std::io::Error>());
    error.is_timeout() || io.is_some_and(|io| io.kind() == std::io::ErrorKind::WouldBlock)
}

#[cfg(test)]
mod tests {
    use super::Step::{Data, Greeting, Login, Message, Recipient, Sender};
    use super::Verdict::{Final, Later, Server};
    use super::*;

    #[test]
    fn only_a_refusal_of_the_recipient_or_the_message_is_final() {
        #[rustfmt::skip]
        let cases = [
            (Greeting, "554 5.3.2 no service here", Server, "MAIL_SERVER"),
            (Greeting, "501 Syntactically invalid EHLO argument(s)", Server, "MAIL_HELO_NAME"),
            (Greeting, "550 Administrative prohibition", Server, "MAIL_SERVER"),
            (Greeting, "421 4.3.2 shutting down", Server, ""),
            (Login, "535 5.7.8 Error: authentication failed", Server, "MAIL_PASSWORD"),
            (Sender, "553 5.7.1 no", Server, "MAIL_FROM"),
            (Sender, "530 5.7.0 Must issue a STARTTLS command first", Server, "MAIL_TLS"),
            (Sender, "530 5.7.0 Authentication required", Server, "MAIL_USERNAME"),
            (Recipient, "554 5.7.1 <a@b.example>: Relay access denied", Server, "MAIL_USERNAME"),
            (Recipient, "550 relay not permitted", Server, "MAIL_USERNAME"),
            (Recipient, "504 5.5.2 <box>: Helo command rejected: need fully-qualified hostname", Server, "MAIL_HELO_NAME"),
            (Recipient, "550 5.1.0 <me@b.example>: Sender address rejected: User unknown", Server, "MAIL_FROM"),
            (Recipient, "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)", Server, "MAIL_USERNAME"),
            (Recipient, "550 Domain b.example has exceeded the max emails per hour", Server, ""),
            (Recipient, "550 5.7.1 Not allowed", Server, ""),
            (Recipient, "554 Transaction failed", Server, ""),
            (Recipient, "554 5.7.1 <a@b.example>: Recipient address rejected: Access denied", Later, ""),
            (Recipient, "550 5.7.1 <a@b.example>... Access denied", Later, ""),
            (Recipient, "552 Requested mail action aborted: exceeded storage allocation", Later, ""),
            (Recipient, "504 5.5.2 <a@b>: Recipient address rejected: need fully-qualified address", Final, ""),
            (Recipient, "504 5.5.2 <me@b>: Sender address rejected: need fully-qualified address", Server, "MAIL_FROM"),
            (Recipient, "550 sorry, no mailbox here by that name (#5.1.1)", Final, ""),
            (Recipient, "550 5.4.5 Daily sending quota exceeded", Server, ""),
            (Recipient, "550 5.1.1 <a@b.example>: User unknown in relay recipient table", Final, ""),
            (Recipient, "550 <relay.quota@b.example> is unknown", Final, ""),
            (Recipient, "550 Unrouteable address", Final, ""),
            (Recipient, "501 5.1.3 Bad recipient address syntax", Final, ""),
            (Recipient, "450 4.2.0 Greylisted, this sender must try again", Later, ""),
            (Recipient, "451 Temporary local problem", Later, ""),
            (Recipient, "552 5.2.2 over quota", Later, ""),
            (Recipient, "552 Mailbox is full", Later, ""),
            (Data, "554 no", Server, ""),
            (Message, "554 Message rejected: Email address is not verified", Server, "MAIL_FROM"),
            (Message, "454 Throttling failure", Server, ""),
            (Message, "550 Domain b.example has exceeded the max emails per hour", Server, ""),
            (Message, "552 Requested mail action aborted: exceeded storage allocation", Final, ""),
            (Message, "552 5.3.4 Message size exceeds fixed limit", Final, ""),
            (Message, "554 5.7.1 This looks like spam", Final, ""),
            (Message, "451 4.3.0 try again", Later, ""),
        ];
        for (step, reply, verdict, setting) in cases {
            let (code, text) = reply.split_once(' ').unwrap();
            let trouble = Trouble::of_reply(step, code.parse().unwrap(), text);
            let advised = trouble.advice.map_or("", |advice| advice.setting);
            assert_eq!((trouble.verdict, advised), (verdict, setting), "{reply}");
            assert!(trouble.to_string().contains(reply) && trouble.to_string().contains(setting));
        }
    }

    #[test]
    fn only_codes_become_a_metrics_label() {
        for (text, codes) in [("5.1.1 no", "550 5.1.1"), ("5.1.1234 no", "550"), ("ü no", "550")] {
            assert_eq!(Trouble::of_reply(Recipient, 550, text).codes().unwrap(), codes);
        }
    }
}
