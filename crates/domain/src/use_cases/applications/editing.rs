//! Making, reading, changing and deleting applications.

use super::{Applications, store};
use crate::model::access::Caller;
use crate::model::applications::{
    Application, ApplicationChanges, ApplicationRef, ApplicationRefusal, ClientSecret,
    MAX_APPLICATIONS, Managed, OriginPattern, Overlap, Registrar, Saved, Slug, check_holds_all,
};
use crate::model::events::{Change, Event};
use crate::model::provider::Visits;
use crate::model::roles::LaterPermission;
use crate::model::{Page, Result, Window};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::{confirm_caller, require_recent_proof};
use crate::use_cases::secrets::digest_of;
use crate::use_cases::ways_in::facts::has_passkey;

impl Applications<'_> {
    pub fn list(&self, caller: &Caller, window: Window) -> Result<Page<Application>> {
        self.require(caller, LaterPermission::ApplicationsRead)?;
        self.doorward.read(|db| Ok(store(db)?.list(window)?))
    }

    pub fn get(&self, caller: &Caller, which: &ApplicationRef) -> Managed<Application> {
        self.require(caller, LaterPermission::ApplicationsRead)?;
        self.doorward.read(|db| Ok(store(db)?.find(which)?.ok_or(ApplicationRefusal::NotFound)))
    }

    /// An application that `caller` could change or delete.
    pub fn alterable(&self, caller: &Caller, which: &ApplicationRef) -> Managed<Application> {
        self.require(caller, LaterPermission::ApplicationsWrite)?;
        let find = || self.doorward.read(|db| find_alterable(db, caller, which));
        Ok(self.doorward.on_behalf_of(caller, find)?.ok_or(ApplicationRefusal::NotFound))
    }

    pub fn create(&self, caller: &Caller, fields: ApplicationChanges) -> Managed<Saved> {
        let doorward = self.doorward;
        self.edit(caller, |tx| {
            let mut application = fields
                .into_application(doorward.new_id()?, Registrar::Admins, doorward.now())?
                .edited_by(caller);
            require_editor(tx, caller, &application)?;
            if !may_use_slug(tx, caller, &application.slug)? {
                return Ok(Err(ApplicationRefusal::SlugTaken));
            }
            if !may_claim(tx, caller, &application, &[])? {
                return Ok(Err(ApplicationRefusal::OriginTaken));
            }
            if store(tx)?.outlines()?.len() >= MAX_APPLICATIONS {
                return Ok(Err(ApplicationRefusal::TooMany));
            }
            let needs_secret = application.client.lacks_secret();
            let secret =
                needs_secret.then(|| give_secret(doorward, &mut application, None)).transpose()?;
            store(tx)?.insert(&application)?;
            doorward.record(tx, caller, Event::ApplicationCreated(&application))?;
            Ok(Ok(Saved { application, secret }))
        })
    }

    pub fn update(
        &self,
        caller: &Caller,
        which: &ApplicationRef,
        changes: ApplicationChanges,
    ) -> Managed<Saved> {
        self.update_with(caller, which, |_| Ok(changes))
    }

    /// For changes that depend on the application as it is, such as adding a rule.
    pub fn update_with(
        &self,
        caller: &Caller,
        which: &ApplicationRef,
        changes: impl FnOnce(&Application) -> Result<ApplicationChanges>,
    ) -> Managed<Saved> {
        self.edit(caller, |tx| {
            let Some(before) = find_alterable(tx, caller, which)? else {
                return Ok(Err(ApplicationRefusal::NotFound));
            };
            let mut after = changes(&before)?.applied_to(before.clone())?;
            require_editor(tx, caller, &after)?;
            if !may_claim(tx, caller, &after, &before.origins)? {
                return Ok(Err(ApplicationRefusal::OriginTaken));
            }
            if after.slug != before.slug {
                if !may_use_slug(tx, caller, &after.slug)? {
                    return Ok(Err(ApplicationRefusal::SlugTaken));
                }
                retire_slug(tx, &before)?;
            }
            let needs_secret = after.is_client() && after.client.lacks_secret();
            let secret =
                needs_secret.then(|| give_secret(self.doorward, &mut after, None)).transpose()?;
            if after != before {
                after = after.edited_by(caller);
                after.updated_at = self.doorward.now();
                store(tx)?.update(&after)?;
                let change = Change { before: &before, after: &after };
                self.doorward.record(tx, caller, Event::ApplicationChanged(change))?;
            }
            Ok(Ok(Saved { application: after, secret }))
        })
    }

    /// Its gate refuses every request from then on.
    pub fn delete(&self, caller: &Caller, which: &ApplicationRef) -> Managed<Application> {
        self.edit(caller, |tx| {
            let Some(application) = find_alterable(tx, caller, which)? else {
                return Ok(Err(ApplicationRefusal::NotFound));
            };
            // Whoever ends a visit locks it and then the application, so this does too.
            tx.visits()
                .map_or(Ok(()), |visits| visits.mark(Visits::ToApplication(application.id)))?;
            store(tx)?.delete(application.id)?;
            retire_slug(tx, &application)?;
            self.doorward.record(tx, caller, Event::ApplicationDeleted(&application))?;
            Ok(Ok(application))
        })
    }

    pub(crate) fn edit<T>(
        &self,
        caller: &Caller,
        edit: impl FnOnce(&dyn Records) -> Result<T>,
    ) -> Result<T> {
        self.doorward.on_behalf_of(caller, || {
            caller.require_later(LaterPermission::ApplicationsWrite)?;
            require_recent_proof(self.doorward, caller, None)?;
            self.doorward.write(|tx| {
                tx.upkeep().lock(&Lock::Governance)?;
                confirm_caller(tx, caller)?;
                edit(tx)
            })
        })
    }
}

pub(crate) fn give_secret(
    doorward: &Doorward,
    application: &mut Application,
    overlap: Option<Overlap>,
) -> Result<ClientSecret> {
    let secret = ClientSecret::from_random(&doorward.random_text::<32>()?);
    let secrets = &mut application.client.secrets;
    *secrets =
        secrets.clone().replaced_by(digest_of(doorward, secret.expose()), overlap, doorward.now());
    Ok(secret)
}

pub(super) fn find_alterable(
    db: &dyn Records,
    caller: &Caller,
    which: &ApplicationRef,
) -> Result<Option<Application>> {
    let found = store(db)?.find(which)?;
    found.iter().try_for_each(|application| require_editor(db, caller, application))?;
    Ok(found)
}

fn require_editor(db: &dyn Records, caller: &Caller, application: &Application) -> Result<()> {
    Ok(application.check_editor(caller, editor_has_passkey(db, caller)?)?)
}

fn editor_has_passkey(db: &dyn Records, caller: &Caller) -> Result<bool> {
    caller.account().map_or(Ok(false), |own| has_passkey(db, own))
}

/// Whether `slug` is free. A proxy may still ask the gate of one that was given up, so to use that
/// again takes what its application demanded.
fn may_use_slug(db: &dyn Records, caller: &Caller, slug: &Slug) -> Result<bool> {
    if store(db)?.find(&ApplicationRef::Slug(slug.clone()))?.is_some() {
        return Ok(false);
    }
    check_holds_all(caller, &store(db)?.last_demanded_at(slug)?)?;
    Ok(true)
}

/// Whether `application` may have its origins, of which it already had `held`. Applications that
/// share an origin each have a say about the tokens for it.
fn may_claim(
    db: &dyn Records,
    caller: &Caller,
    application: &Application,
    held: &[OriginPattern],
) -> Result<bool> {
    let claimed = Vec::from_iter(application.origins.iter().filter(|it| !held.contains(it)));
    if claimed.is_empty() || caller.acts_as_admin() {
        return Ok(true);
    }
    let is_claimed = |origin: &OriginPattern| claimed.iter().any(|it| it.overlaps(origin));
    for outline in store(db)?.outlines()? {
        if outline.origins.iter().any(is_claimed)
            && let Some(other) = store(db)?.find(&ApplicationRef::Slug(outline.slug))?
            && other.check_editor(caller, editor_has_passkey(db, caller)?).is_err()
        {
            return Ok(false);
        }
    }
    Ok(true)
}

fn retire_slug(tx: &dyn Records, application: &Application) -> Result<()> {
    let permissions = Vec::from_iter(application.permissions().into_iter().cloned());
    Ok(store(tx)?.retire(&application.slug, &permissions)?)
}
