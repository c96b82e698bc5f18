//! Who may import, and whose an upload is.

use chrono::TimeDelta;
use secrecy::ExposeSecret;

use crate::access::{Caller, Credential, Denial, Dialect};
use crate::accounts::{Account, AccountId};
use crate::internal::Requirement;
use crate::mocks::{NOW, caller, session, signed_in, with_key};
use crate::roles::Permission;
use crate::secrets::Ciphertext;
use crate::sessions::Session;
use crate::tests::fixtures::{proved, strict, two_factors};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{admin, ann, moderator};
use crate::{Doorward, Result};

fn begin(doorward: &Doorward, caller: &Caller) -> Result<()> {
    doorward.imports().begin(caller, AccountId(0), &Default::default()).map(drop)
}

#[test]
fn no_permission_short_of_the_admin_role_is_enough() {
    let everything = moderator(&Vec::from_iter(Permission::ALL.iter().map(|it| it.name())));
    for (caller, expected) in [
        (signed_in(&admin()), Ok(())),
        (with_key(&admin(), None), Ok(())),
        (with_key(&admin(), Some(&["users:write"])), Err(Denial::Outranked.into())),
        (signed_in(&everything), Err(Denial::Outranked.into())),
    ] {
        let (outcome, journal) =
            Scene::with(&[&admin(), &everything]).run(|d| d.imports().authorise(&caller));
        assert_eq!(journal.entries.len(), usize::from(expected.is_err()));
        assert_eq!(outcome, expected);
    }
}

#[test]
fn an_admin_who_was_demoted_while_the_file_was_read_imports_nothing() {
    let demoted = Account { roles: ann().roles, ..admin() };
    let (outcome, _) = Scene::with(&[&demoted]).run(|d| begin(d, &signed_in(&admin())));
    assert_eq!(outcome, Err(Denial::Outranked.into()));
}

#[test]
fn in_strict_mode_an_import_takes_a_recent_sign_in() {
    let caller = proved(&admin(), two_factors(86_400));
    let (outcome, _) = Scene::with(&[&admin()]).under(strict()).run(|d| begin(d, &caller));
    assert_eq!(outcome, Err(Requirement::RecentProof.unmet().into()));
}

#[test]
fn a_sealed_upload_opens_for_an_hour_in_the_session_that_sealed_it() {
    let scene = |minutes| {
        let mut scene = Scene::with(&[]);
        scene.mocks.clock.expect_now().return_const(NOW + TimeDelta::minutes(minutes));
        scene
            .mocks
            .vault
            .expect_encrypt()
            .returning(|name, _| Ok(Ciphertext::from_stored(name.into())));
        scene
            .mocks
            .vault
            .expect_decrypt()
            .returning(|name, it| (name == it.as_str()).then(|| b"file".to_vec().into()));
        scene
    };
    let own = signed_in(&admin());
    let (sealed, _) = scene(0).run(|d| d.imports().seal(&own, b"file").unwrap());
    let session = Session { id: uuid::Uuid::nil(), ..session(&admin(), Dialect::Main) };
    let elsewhere = caller(&admin(), Credential::Session(session), Dialect::Main);
    let prolonged = format!("9{sealed}");
    for (minutes, caller, sealed, opens) in [
        (59, &own, &sealed, true),
        (60, &own, &sealed, false),
        (60, &own, &prolonged, false),
        (0, &elsewhere, &sealed, false),
    ] {
        let (opened, _) = scene(minutes).run(|d| d.imports().unseal(caller, sealed));
        assert_eq!(opened.is_ok_and(|file| file.expose_secret() == b"file"), opens);
    }
}
