//! Signing in at an identity provider, and linking one.

use doorward_domain::Clock;
use doorward_domain::accounts::AccountId;
use doorward_domain::internal::{Departure, Itinerary, ProviderAnswer};
use serde_json::json;

use crate::counterparts::{BASE_URL, CLIENT_ID, Provider, field_in};
use crate::milestones::Milestone;
use crate::model::Deed;
use crate::people::{Mailbox, Person};
use crate::server::allowed;
use crate::world::World;

impl World {
    /// `mailbox` is what `person` has told the provider.
    pub(crate) fn sign_in_at(
        &mut self,
        provider: Provider,
        person: Person,
        mailbox: Mailbox,
    ) -> Option<()> {
        let was_linked = self.account_linked_to(provider, person).is_some();
        let (upstream, applicant) =
            (self.server.doorward.upstream(BASE_URL), &self.server.applicant);
        let departure = allowed(upstream.depart(applicant, itinerary(provider)))?.unwrap();
        let answer = self.answer(&departure, provider, person, mailbox);
        // An account may be made or joined even if it cannot enter yet.
        let outcome = allowed(upstream.arrive(applicant, departure.flow.expose(), &answer));
        match self.account_linked_to(provider, person)? {
            _ if was_linked => {}
            account if self.model.accounts.contains_key(&account) => {
                self.note_claim(account, person);
                self.reach(Milestone::JoinedByAddress);
            }
            account => self.note_newcomer(account, person, mailbox),
        }
        self.go_on(person, outcome?.ok()?)?;
        self.reach(Milestone::SignedInAtProvider);
        Some(())
    }

    pub(crate) fn link(&mut self, provider: Provider, person: Person) -> Option<()> {
        let (caller, _) = self.session_of(person)?;
        let upstream = self.server.doorward.upstream(BASE_URL);
        let departure = allowed(upstream.depart_to_link(&caller, itinerary(provider)))?.unwrap();
        let answer = self.answer(&departure, provider, person, Mailbox::Home(person));
        allowed(upstream.link(&caller, departure.flow.expose(), &answer))?.ok()?;
        self.reach(Milestone::ProviderLinked);
        Some(())
    }

    fn note_newcomer(&mut self, account: AccountId, person: Person, mailbox: Mailbox) {
        let is_holder = mailbox.holder() == person;
        if let Some(earlier) = self.model.account_with(mailbox)
            && is_holder
            && !self.model.accounts[&earlier].is_admitted
        {
            self.model.accounts.remove(&earlier);
            self.reach(Milestone::ProviderReplacedAccount);
        }
        let has_address =
            self.server.accounts().iter().any(|it| it.id == account && it.email.is_some());
        let mailbox = if has_address { mailbox } else { Mailbox::Nowhere(person) };
        let deed = Deed::signed_up(person, mailbox, mailbox.holder() == person);
        if deed.is_squatted {
            self.reach(Milestone::SquattedThroughProvider);
        }
        self.model.accounts.insert(account, deed);
    }

    fn account_linked_to(&self, provider: Provider, person: Person) -> Option<AccountId> {
        self.server.accounts().iter().map(|account| account.id).find(|account| {
            self.server.ways_into(*account).identities.iter().any(|linked| {
                linked.provider_slug.as_str() == provider.slug()
                    && linked.identity.subject == person.subject()
            })
        })
    }

    fn answer(
        &self,
        departure: &Departure,
        provider: Provider,
        person: Person,
        mailbox: Mailbox,
    ) -> ProviderAnswer {
        let now = self.server.clock.now().timestamp();
        let claims = json!({
            "iss": provider.issuer(), "aud": CLIENT_ID, "iat": now, "exp": now + 60,
            "nonce": field_in(&departure.url, "nonce"), "sub": person.subject(),
            "email": mailbox.email().as_str(), "email_verified": mailbox.holder() == person,
        });
        ProviderAnswer { code: Some(claims.to_string()), user: None }
    }
}

fn itinerary(provider: Provider) -> Itinerary {
    Itinerary { slug: provider.slug(), ..Itinerary::default() }
}
