//! What must hold after every step. Checking changes nothing that is stored.

use doorward_domain::accounts::{Account, AccountId};
use doorward_domain::internal::WaysIn;
use doorward_domain::roles::Permission;

use crate::model::{Deed, Secret};
use crate::people::Person;
use crate::rights::{EVERYTHING_ELSE, includes};
use crate::server::allowed;
use crate::steps::Step;
use crate::world::World;

/// The error says what is wrong.
pub(crate) type Verdict = Result<(), String>;

/// Stops at the first step after which an invariant is broken.
pub(crate) fn hold_through(world: &mut World, steps: &[Step]) -> Verdict {
    steps.iter().try_for_each(|step| {
        world.take(*step);
        check(world)
    })
}

fn check(world: &World) -> Verdict {
    let stored = world.server.accounts();
    assert!(stored.iter().all(|account| world.model.accounts.contains_key(&account.id)));
    for (id, deed) in &world.model.accounts {
        let whose = |wrong| format!("{:?}'s account at {:?}: {wrong}", deed.user, deed.mailbox);
        let account = stored.iter().find(|account| account.id == *id);
        let account = owner_has_not_lost(account, deed).map_err(whose)?;
        no_stranger_has_a_way_in(world, account, deed).map_err(whose)?;
        every_permission_was_given(world, account, deed).map_err(whose)?;
    }
    Ok(())
}

fn owner_has_not_lost<'a>(stored: Option<&'a Account>, deed: &Deed) -> Result<&'a Account, String> {
    match (stored, deed.wrongly_claimed_by) {
        (_, Some(claimant)) => Err(format!("lost to {claimant:?}, who claimed it")),
        (None, _) => Err("lost, since it was wrongly deleted or replaced".into()),
        (Some(account), _) if account.disabled && !deed.is_banned => {
            Err("lost, since it was wrongly banned".into())
        }
        (Some(account), _) => Ok(account),
    }
}

fn no_stranger_has_a_way_in(world: &World, account: &Account, deed: &Deed) -> Verdict {
    let Some(owner) = deed.rightful_owner() else { return Ok(()) };
    let ways = world.server.ways_into(account.id);
    for stranger in Person::ALL.into_iter().filter(|person| *person != owner) {
        let id = account.id;
        let ways_in = [
            ("the password", has_password(stranger, account)),
            ("the second factor", has_factor(stranger, account, deed)),
            ("a passkey", has_passkey(world, stranger, &ways)),
            (
                "an identity",
                ways.identities.iter().any(|it| it.identity.subject == stranger.subject()),
            ),
            ("a link that signs in", has_link_that_signs_in(world, stranger, id)),
            ("a session or a key", has_credential(world, stranger, id)),
            ("a reset token", has_reset_token(world, stranger, id)),
            ("a link that sets a password", has_link_that_sets_password(world, stranger, id)),
        ];
        if let Some((way_in, _)) = ways_in.iter().find(|(_, has_it)| *has_it) {
            return Err(format!("{stranger:?} has {way_in}"));
        }
    }
    Ok(())
}

fn has_password(person: Person, account: &Account) -> bool {
    account.password.as_ref().is_some_and(|hash| hash.expose() == person.password_text())
}

fn has_factor(person: Person, account: &Account, deed: &Deed) -> bool {
    account.has_second_factor() && deed.factor.as_ref().is_some_and(|it| it.known_to == person)
}

fn has_passkey(world: &World, person: Person, ways: &WaysIn) -> bool {
    let mut held = world.model.passkeys.iter().filter(|each| each.known_to == person);
    held.any(|each| ways.passkeys.iter().any(|it| each.credential["id"] == it.key.credential_id))
}

fn has_link_that_signs_in(world: &World, person: Person, account: AccountId) -> bool {
    let by_mail = world.server.doorward.email_sign_in(&world.server.applicant);
    (world.model.sign_in_links.iter()).filter(|(holder, _)| *holder == person).any(|(_, link)| {
        by_mail.inspect_link(link).unwrap().is_ok_and(|it| it.account.id == account)
    })
}

fn has_credential(world: &World, person: Person, account: AccountId) -> bool {
    (world.model.credentials.iter())
        .filter(|each| each.account == account && each.known_to == person)
        .any(|each| world.server.authenticate(&each.secret).is_some())
}

fn has_reset_token(world: &World, person: Person, account: AccountId) -> bool {
    world.model.reset_tokens.iter().filter(|each| each.account == account).any(|each| {
        let has_outlived_right = each.issuer.as_ref().is_some_and(|issuer| {
            issuer.known_to == person && !world.model.could_act_on(issuer, "users:write", account)
        });
        (each.known_to == person || has_outlived_right)
            && allowed(world.server.doorward.check_reset_code(&each.token)).is_some()
    })
}

fn has_link_that_sets_password(world: &World, person: Person, account: AccountId) -> bool {
    let inspect = |token| world.server.doorward.confirmation(&world.server.origin, token).inspect();
    (world.model.links.iter())
        .filter(|link| link.account == account && link.to.holder() == person)
        .any(|link| allowed(inspect(&link.token)).is_some_and(|found| !found.is_change))
}

fn every_permission_was_given(world: &World, account: &Account, deed: &Deed) -> Verdict {
    if deed.is_banned && !account.disabled {
        return Err("has its permissions back, though nobody could lift its ban".into());
    }
    let given = deed.permissions();
    let admin_role = account.is_admin().then_some(EVERYTHING_ELSE);
    let mut held = account.permissions().into_iter().chain(admin_role);
    if let Some(name) = held.find(|name| !includes(&given, name)) {
        return Err(format!("holds {name}, which nobody could give it"));
    }
    let credentials = world.model.credentials.iter().filter(|each| each.account == account.id);
    for key in credentials.filter(|each| matches!(each.secret, Secret::Key(_))) {
        let Some(caller) = world.server.authenticate(&key.secret) else { continue };
        let given = world.model.permissions_of(key);
        let mut held = Permission::ALL.iter().filter(|each| caller.may(**each));
        if let Some(permission) = held.find(|each| !includes(&given, each.name())) {
            return Err(format!("a key holds {permission:?}, which nobody could give it"));
        }
    }
    Ok(())
}
