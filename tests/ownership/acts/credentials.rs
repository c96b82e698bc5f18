//! Getting sessions, keys and second factors, and choosing which to act with.

use chrono::TimeDelta;
use doorward_domain::access::{Caller, Dialect};
use doorward_domain::accounts::{AccountId, Target};
use doorward_domain::internal::{LoginStep, Reached, Step};
use doorward_domain::keys::{KeyName, NewKey, Scopes};
use doorward_domain::second_factor::OneTimeCode;
use doorward_domain::sessions::Login;
use doorward_domain::tokens::Token;
use secrecy::ExposeSecret;

use crate::milestones::Milestone;
use crate::model::{Credential, Factor, Secret};
use crate::people::Person;
use crate::rights::{NARROW_SCOPES, Scope};
use crate::server::allowed;
use crate::steps::Actor;
use crate::world::World;

impl World {
    pub(crate) fn log_in(&mut self, person: Person, account: AccountId) -> Option<()> {
        let deed = &self.model.accounts[&account];
        let factor = deed.factor.as_ref().filter(|factor| factor.known_to == person);
        let login = Login {
            name: (&deed.mailbox.email()).into(),
            password: person.typed_password(),
            otp: factor.map(|factor| OneTimeCode::parse(&factor.code).unwrap()),
        };
        // A code works once in each second.
        self.server.clock.advance(TimeDelta::seconds(1));
        let step = self.server.doorward.log_in_or_enrol(&self.server.origin, Dialect::Main, &login);
        let secret = match allowed(step)? {
            LoginStep::SignedIn(session) => Secret::Session(session.tokens.access.expose().into()),
            LoginStep::MustEnrol(enrolment) => Secret::Enrolment(enrolment.token.expose().into()),
            LoginStep::NeedsFactor(flow) => return self.take_second_step(person, &flow),
        };
        self.keep(person, secret)
    }

    /// Takes a sign-in as far as what `person` holds will get it.
    pub(super) fn go_on(&mut self, person: Person, reached: Reached) -> Option<()> {
        let secret = match reached.step {
            Step::SignedIn(entered) => Secret::Session(
                entered.into_tokens(&self.server.doorward).unwrap().tokens.access.expose().into(),
            ),
            Step::MustEnrol(enrolment) => Secret::Enrolment(enrolment.token.expose().into()),
            Step::NeedsFactor(flow) => return self.take_second_step(person, &flow),
            Step::MustConfirm(receipt) => {
                self.model.receipts.push((person, receipt));
                return None;
            }
        };
        self.keep(person, secret)
    }

    pub(crate) fn make_key(&mut self, actor: Actor, scope: Scope) -> Option<()> {
        let (caller, maker) = self.acting_as(actor)?;
        let narrow = || Scopes::parse(NARROW_SCOPES.map(String::from).into()).unwrap();
        let new = NewKey {
            name: KeyName::parse("script").unwrap(),
            scopes: (scope == Scope::Narrow).then(narrow),
            expires_at: None,
        };
        let (_, key) = allowed(self.server.doorward.create_key(&caller, new))?;
        let secret = Secret::Key(key.expose().into());
        self.model.credentials.push(Credential { secret, scope: scope.min(maker.scope), ..maker });
        Some(())
    }

    pub(crate) fn delete_own_keys(&mut self, person: Person) -> Option<()> {
        let (caller, session) = self.session_of(person)?;
        allowed(self.server.doorward.delete_all_keys(&caller, &Target::Own))?;
        let own = self.model.credentials.iter().filter(|each| each.account == session.account);
        let keys = own.map(|each| each.secret.clone()).filter(is_key);
        self.model.deleted_keys.extend(keys);
        Some(())
    }

    pub(crate) fn enrol_factor(&mut self, person: Person) -> Option<()> {
        let (caller, session) = self.session_of(person)?;
        self.enrol(&caller, &session)
    }

    pub(super) fn acting_as(&mut self, actor: Actor) -> Option<(Caller, Credential)> {
        match actor {
            Actor::SessionOf(person) => self.session_of(person),
            Actor::KeyOf(person) => self.key_of(person),
        }
    }

    /// It is only an enrolment token if `person` must enrol a factor, and cannot yet.
    pub(super) fn session_of(&mut self, person: Person) -> Option<(Caller, Credential)> {
        let is_session = |secret: &Secret| !is_key(secret);
        let (caller, session) = self.newest_working(person, is_session).or_else(|| {
            self.log_in_to_any_account(person)?;
            self.newest_working(person, is_session)
        })?;
        if caller.is_enrolling() && self.enrol(&caller, &session).is_some() {
            self.log_in(person, session.account)?;
            return self.newest_working(person, is_session);
        }
        Some((caller, session))
    }

    fn take_second_step(&mut self, person: Person, flow: &Token) -> Option<()> {
        let factors = self.model.accounts.values().filter_map(|deed| deed.factor.as_ref());
        let by_code = |factor: &Factor| {
            self.server.clock.advance(TimeDelta::seconds(1));
            let step = self.server.doorward.second_step(&self.server.applicant, flow.expose());
            allowed(step.by_code(&OneTimeCode::parse(&factor.code).unwrap()))?.ok()
        };
        let reached = self
            .second_step_by_passkey(person, flow)
            .or_else(|| factors.filter(|it| it.known_to == person).find_map(by_code))?;
        self.go_on(person, reached)
    }

    fn keep(&mut self, known_to: Person, secret: Secret) -> Option<()> {
        let account = self.server.authenticate(&secret)?.own_account().unwrap().id;
        self.model.credentials.push(Credential { known_to, account, secret, scope: Scope::Whole });
        Some(())
    }

    fn key_of(&mut self, person: Person) -> Option<(Caller, Credential)> {
        self.newest_working(person, is_key).or_else(|| {
            self.make_key(Actor::SessionOf(person), Scope::Narrow)?;
            self.newest_working(person, is_key)
        })
    }

    fn log_in_to_any_account(&mut self, person: Person) -> Option<()> {
        let used = self.model.accounts.iter().filter(|(_, deed)| deed.user == person);
        let accounts = Vec::from_iter(used.map(|(id, _)| *id));
        accounts.into_iter().find_map(|account| self.log_in(person, account))
    }

    fn newest_working(
        &self,
        person: Person,
        is_wanted: impl Fn(&Secret) -> bool,
    ) -> Option<(Caller, Credential)> {
        let known = self.model.credentials.iter().rev().filter(|each| each.known_to == person);
        known
            .filter(|each| is_wanted(&each.secret))
            .find_map(|each| Some((self.server.authenticate(&each.secret)?, each.clone())))
    }

    fn enrol(&mut self, caller: &Caller, session: &Credential) -> Option<()> {
        let doorward = &self.server.doorward;
        let known_to = session.known_to;
        let begun = allowed(doorward.begin_second_factor(caller, &known_to.typed_password()))?;
        let code = begun.secret.expose_secret().to_owned();
        allowed(doorward.confirm_second_factor(caller, &OneTimeCode::parse(&code).unwrap()))?;
        self.model.deed(session.account).factor = Some(Factor { known_to, code });
        self.reach(Milestone::FactorEnrolled);
        Some(())
    }
}

fn is_key(secret: &Secret) -> bool {
    matches!(secret, Secret::Key(_))
}
