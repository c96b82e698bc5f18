//! Adding passkeys, signing in with them, and doing without the password.

use doorward_domain::accounts::Target;
use doorward_domain::internal::{PasskeyName, Reached, WayIn};
use doorward_domain::tokens::Token;
use serde_json::json;

use crate::milestones::Milestone;
use crate::model::HeldPasskey;
use crate::people::Person;
use crate::server::allowed;
use crate::steps::Newest;
use crate::world::World;

impl World {
    pub(crate) fn add_passkey(&mut self, known_to: Person, verifies: bool) -> Option<()> {
        let (caller, _) = self.session_of(known_to)?;
        let credential = json!({"id": self.model.passkeys.len().to_string(), "verifies": verifies});
        let passkeys = self.server.doorward.passkeys(&self.server.site);
        let flow = allowed(passkeys.begin_adding(&caller))?.ok()?.flow;
        let name = PasskeyName::parse_or_default(None).unwrap();
        allowed(passkeys.add(&caller, flow.expose(), &credential, name))?.ok()?;
        self.model.passkeys.push(HeldPasskey { known_to, credential });
        self.reach(Milestone::PasskeyAdded);
        Some(())
    }

    pub(crate) fn use_passkey(&mut self, passkey: Newest) -> Option<()> {
        let HeldPasskey { known_to, credential } = passkey.of(&self.model.passkeys)?;
        let (passkeys, applicant) =
            (self.server.doorward.passkeys(&self.server.site), &self.server.applicant);
        let flow = allowed(passkeys.begin_sign_in(applicant))?.flow;
        let reached = allowed(passkeys.sign_in(applicant, flow.expose(), &credential))?.ok()?;
        self.go_on(known_to, reached)?;
        self.reach(Milestone::SignedInByPasskey);
        Some(())
    }

    pub(crate) fn drop_password(&mut self, person: Person) -> Option<()> {
        let (caller, _) = self.session_of(person)?;
        allowed(self.server.doorward.ways_in().remove(&caller, &Target::Own, WayIn::Password))?
            .ok()?;
        self.reach(Milestone::PasswordDropped);
        Some(())
    }

    /// Tries each that `person` holds, whichever account it was made for.
    pub(super) fn second_step_by_passkey(&self, person: Person, flow: &Token) -> Option<Reached> {
        let (passkeys, applicant) =
            (self.server.doorward.passkeys(&self.server.site), &self.server.applicant);
        self.model.passkeys.iter().filter(|each| each.known_to == person).find_map(|each| {
            let asked = allowed(passkeys.begin_second_step(applicant, flow.expose()))?.ok()?;
            allowed(passkeys.sign_in(applicant, asked.flow.expose(), &each.credential))?.ok()
        })
    }
}
