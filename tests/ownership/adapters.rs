//! Stand-ins for the ports that would make a run slow, or differ from the last.

use std::mem;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering};

use chrono::TimeDelta;
use doorward_domain::internal::{InvitationLetter, InvitationMailer, LaterLetter, LaterMailer};
use doorward_domain::mail::{Letter, MailError, MailKind, Mailer};
use doorward_domain::passwords::{
    HashProblem, Password, PasswordAttempt, PasswordHash, PasswordHasher, Verdict,
};
use doorward_domain::second_factor::{Enrolment, Totp};
use doorward_domain::secrets::Random;
use doorward_domain::tokens::Token;
use doorward_domain::{Clock, Fault, Timestamp};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::people::Mailbox;

/// A password is its own hash.
pub(crate) struct PlainHasher;

impl PasswordHasher for PlainHasher {
    fn hash(&self, password: &Password) -> Result<PasswordHash, Fault> {
        Ok(PasswordHash::from_stored(password.expose().into()))
    }

    fn verify(
        &self,
        attempt: &PasswordAttempt,
        hash: Option<PasswordHash>,
    ) -> Result<Verdict, Fault> {
        let is_right = hash.is_some_and(|hash| hash.expose() == attempt.as_typed());
        Ok(if is_right { Verdict::Right } else { Verdict::Wrong })
    }

    fn adopt(&self, _: &str) -> Result<PasswordHash, HashProblem> {
        Err(HashProblem::UnknownFormat)
    }
}

/// A secret has one code, which it is shown as, and which is good again every second.
pub(crate) struct PlainTotp;

impl Totp for PlainTotp {
    fn describe(&self, secret: &[u8], _: &str, _: &str) -> Result<Enrolment, Fault> {
        Ok(Enrolment { secret: code_of(secret).into(), otpauth_uri: "".into() })
    }

    fn matching_step(&self, secret: &[u8], code: &str, now: Timestamp) -> Option<i64> {
        (code == code_of(secret)).then(|| now.timestamp())
    }
}

fn code_of(secret: &[u8]) -> String {
    secret.iter().take(6).map(|byte| char::from(b'0' + byte % 10)).collect()
}

#[derive(Default)]
pub(crate) struct SettableClock {
    seconds_passed: AtomicI64,
}

impl SettableClock {
    const START: i64 = 1_800_000_000;

    pub(crate) fn advance(&self, by: TimeDelta) {
        self.seconds_passed.fetch_add(by.num_seconds(), Ordering::Relaxed);
    }
}

impl Clock for SettableClock {
    fn now(&self) -> Timestamp {
        let seconds = Self::START + self.seconds_passed.load(Ordering::Relaxed);
        Timestamp::from_timestamp(seconds, 0).unwrap()
    }
}

pub(crate) struct SeededRandom(Mutex<TestRng>);

impl SeededRandom {
    pub(crate) fn new(seed: u8) -> Self {
        Self(Mutex::new(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32])))
    }
}

impl Random for SeededRandom {
    fn fill(&self, bytes: &mut [u8]) -> Result<(), Fault> {
        self.0.lock().unwrap().fill_bytes(bytes);
        Ok(())
    }
}

pub(crate) enum Enclosure {
    Confirmation(Token),
    Reset(Token),
    Invitation(Token),
    SignIn(Token),
}

/// Keeps the mail that has a token in it.
#[derive(Default)]
pub(crate) struct Postbag(Mutex<Vec<(Mailbox, Enclosure)>>);

impl Postbag {
    pub(crate) fn empty(&self) -> Vec<(Mailbox, Enclosure)> {
        mem::take(&mut self.0.lock().unwrap())
    }
}

impl Mailer for Postbag {
    fn send(&self, letter: &Letter) -> Result<(), MailError> {
        let enclosure = match (letter.kind, letter.token.clone()) {
            (_, None) => return Ok(()),
            (MailKind::Verify, Some(token)) => Enclosure::Confirmation(token),
            (MailKind::Reset, Some(token)) => Enclosure::Reset(token),
            (kind, Some(_)) => panic!("no step uses the token in a {kind:?} mail"),
        };
        self.0.lock().unwrap().push((Mailbox::at(&letter.to), enclosure));
        Ok(())
    }
}

impl InvitationMailer for Postbag {
    fn send_invitation(&self, letter: &InvitationLetter) -> Result<(), MailError> {
        let enclosure = Enclosure::Invitation(letter.token.clone());
        self.0.lock().unwrap().push((Mailbox::at(&letter.to), enclosure));
        Ok(())
    }
}

impl LaterMailer for Postbag {
    fn send_later(&self, letter: &LaterLetter) -> Result<(), MailError> {
        let link = letter.secrets.as_ref().map(|secrets| Enclosure::SignIn(secrets.link.clone()));
        self.0.lock().unwrap().extend(link.map(|link| (Mailbox::at(&letter.to), link)));
        Ok(())
    }
}
