use serde_json::json;
use uuid::Uuid;

use super::{READ, WRITE, scene_with, slug};
use crate::access::{Caller, Denial};
use crate::accounts::Account;
use crate::internal::ApplicationRefusal::{NotFound, OriginTaken, SlugTaken, TooMany};
use crate::internal::{
    Application, ApplicationChanges, ApplicationName, LaterPermission, MAX_APPLICATIONS,
    OriginPattern, Requirement, Slug,
};
use crate::mocks::{signed_in, with_key};
use crate::roles::PermissionName;
use crate::tests::fixtures::{notes, proved, strict, two_factors};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{admin, ann, moderator, permission_names};
use crate::{Doorward, Error, Result, Window};

fn named(name: &str) -> ApplicationChanges {
    ApplicationChanges { name: Some(ApplicationName::parse(name).unwrap()), ..Default::default() }
}

fn demanding(permission: &str) -> ApplicationChanges {
    ApplicationChanges { permission: Some(PermissionName::parse(permission).ok()), ..named("Wiki") }
}

type Act = fn(&Doorward, &Caller) -> Result<()>;

const CREATE: Act = |d, caller| d.applications().create(caller, named("Wiki")).map(drop);
const ALTERING: [Act; 3] = [
    |d, caller| d.applications().update(caller, &slug("notes"), demanding("")).map(drop),
    |d, caller| d.applications().delete(caller, &slug("notes")).map(drop),
    |d, caller| d.applications().alterable(caller, &slug("notes")).map(drop),
];

#[track_caller]
fn assert_denied(scene: Scene, caller: &Caller, act: Act, denial: Denial) {
    let (outcome, journal) = scene.run(|d| act(d, caller));
    assert_eq!(outcome, Err(Error::Denied(denial)));
    journal.is_only_a_denial();
}

#[test]
fn a_new_application_is_saved_and_audited_in_one_transaction() {
    let (outcome, journal) = scene_with(&ann())
        .run(|d| d.applications().create(&signed_in(&admin()), named("Team Wiki")));

    assert_eq!(outcome.unwrap().unwrap().application.slug.as_str(), "team-wiki");
    journal.includes(&[
        "lock governance",
        "insert application team-wiki",
        "audit application_created",
        "commit",
    ]);
    assert_eq!(journal.details()["target"], "Team Wiki");
}

#[test]
fn a_change_is_audited_with_its_fields_and_no_change_is_not() {
    let change = |changes| {
        scene_with(&ann())
            .run(|d| d.applications().update(&signed_in(&admin()), &slug("notes"), changes))
    };
    let (outcome, journal) = change(demanding(""));
    assert_eq!(outcome.unwrap().unwrap().application.rules.len(), 1);
    journal.includes(&["update application notes", "audit application_updated", "commit"]);
    assert_eq!(journal.details()["fields"], json!(["name", "permission"]));
    assert_eq!(change(named("Notes")).1.steps, ["lock governance", "commit"]);
}

#[test]
fn a_change_can_build_on_the_application_as_it_is() {
    let twice = |before: &Application| {
        Ok(ApplicationChanges {
            rules: Some([&before.rules[..]; 2].concat()),
            ..Default::default()
        })
    };
    let (outcome, _) = scene_with(&ann())
        .run(|d| d.applications().update_with(&Caller::operator(), &slug("notes"), twice));
    assert_eq!(outcome.unwrap().unwrap().application.rules.len(), 2);
}

#[test]
fn deleting_is_audited_with_the_name() {
    let (_, journal) =
        scene_with(&ann()).run(|d| d.applications().delete(&signed_in(&admin()), &slug("notes")));
    journal.includes(&[
        "delete application 50",
        "retire notes with 2",
        "audit application_deleted",
        "commit",
    ]);
    assert_eq!(journal.details()["target"], "Notes");
}

#[test]
fn a_slug_names_one_application_and_their_number_is_limited() {
    let operator = Caller::operator();
    let mut scene = scene_with(&ann());
    let wiki =
        Application { id: Uuid::nil(), slug: Slug::parse("wiki").unwrap(), ..notes("", &[]) };
    scene.applications.resize(MAX_APPLICATIONS, wiki);
    let to_wiki = ApplicationChanges { slug: Slug::parse("wiki").ok(), ..Default::default() };
    let (refusals, journal) = scene.run(|d| {
        let applications = d.applications();
        [
            applications.create(&operator, named("Notes")).unwrap().unwrap_err(),
            applications.update(&operator, &slug("notes"), to_wiki).unwrap().unwrap_err(),
            applications.create(&operator, named("Other")).unwrap().unwrap_err(),
            applications.get(&operator, &slug("other")).unwrap().unwrap_err(),
            applications.delete(&operator, &slug("other")).unwrap().unwrap_err(),
        ]
    });
    assert_eq!(refusals, [SlugTaken, SlugTaken, TooMany, NotFound, NotFound]);
    journal.lacks("audit");
}

#[test]
fn reading_and_writing_each_take_their_permission() {
    let reading: [Act; 3] = [
        |d, caller| d.applications().list(caller, Window::ALL).map(drop),
        |d, caller| d.applications().get(caller, &slug("notes")).map(drop),
        |d, caller| d.applications().require(caller, LaterPermission::ApplicationsRead),
    ];
    let reader = moderator(&[READ, "notes:use", "reports:read"]);
    for act in reading {
        assert_eq!(scene_with(&reader).run(|d| act(d, &signed_in(&reader))).0, Ok(()));
        assert_denied(scene_with(&ann()), &signed_in(&ann()), act, Denial::Lacks(READ.into()));
    }
    for act in ALTERING.into_iter().chain([CREATE]) {
        for caller in [signed_in(&reader), with_key(&admin(), Some(&["read"]))] {
            assert_denied(scene_with(&reader), &caller, act, Denial::Lacks(WRITE.into()));
        }
    }
}

#[test]
fn nobody_removes_or_sets_a_demand_that_they_could_not_pass() {
    let limited = moderator(&[WRITE, "notes:use"]);
    let full = moderator(&[WRITE, "notes:use", "reports:read"]);
    for act in ALTERING {
        assert_denied(scene_with(&limited), &signed_in(&limited), act, Denial::Outranked);
        assert_eq!(scene_with(&full).run(|d| act(d, &signed_in(&full))).0, Ok(()));
    }
    let setting: [Act; 2] = [
        |d, caller| d.applications().create(caller, demanding("other")).map(drop),
        |d, caller| d.applications().update(caller, &slug("notes"), demanding("other")).map(drop),
    ];
    for act in setting {
        assert_denied(scene_with(&full), &signed_in(&full), act, Denial::Outranked);
    }
}

#[test]
fn an_editor_who_was_demoted_meanwhile_changes_nothing() {
    let demoted = Account { roles: ann().roles, ..moderator(&[]) };
    assert_denied(
        scene_with(&demoted),
        &signed_in(&moderator(&[WRITE])),
        CREATE,
        Denial::Outranked,
    );
}

#[test]
fn strict_mode_asks_for_a_recent_sign_in() {
    let stale = proved(&admin(), two_factors(3600));
    assert_denied(
        scene_with(&ann()).under(strict()),
        &stale,
        CREATE,
        Requirement::RecentProof.unmet(),
    );
}

#[test]
fn a_slug_that_was_given_up_goes_only_to_someone_who_could_have_entered() {
    let to_wiki: Act = |d, caller| {
        let changes = ApplicationChanges { slug: Slug::parse("wiki").ok(), ..Default::default() };
        d.applications().update(caller, &slug("notes"), changes).map(drop)
    };
    let editor = moderator(&[WRITE, "notes:use", "reports:read"]);
    let scene = || {
        let mut scene = scene_with(&editor);
        let last_demanded = scene.later.applications.expect_last_demanded_at();
        last_demanded.return_const(Ok(permission_names(&["wiki:use"])));
        scene
    };
    for act in [CREATE, to_wiki] {
        assert_denied(scene(), &signed_in(&editor), act, Denial::Outranked);
    }
    let (_, journal) = scene().run(|d| to_wiki(d, &signed_in(&admin())));
    journal.includes(&["retire notes with 2", "update application wiki", "commit"]);
}

#[test]
fn to_share_an_origin_takes_the_right_to_edit_the_application_that_has_it() {
    let origins = |text| vec![OriginPattern::parse(text).unwrap()];
    let claim = |held: &[&str], taken, wanted| {
        let editor = moderator(held);
        let mut scene = scene_with(&editor);
        scene.applications[0].origins = origins(taken);
        let fields = ApplicationChanges { origins: Some(origins(wanted)), ..named("Wiki") };
        scene.run(|d| d.applications().create(&signed_in(&editor), fields).unwrap().map(drop)).0
    };
    let (one, all) = ("https://a.example.com", "https://*.example.com");
    for (taken, wanted) in [(one, one), (one, all), (all, one), (all, "https://*.a.example.com")] {
        assert_eq!(claim(&[WRITE], taken, wanted), Err(OriginTaken), "{wanted}");
        assert_eq!(claim(&[WRITE, "notes:use", "reports:read"], taken, wanted), Ok(()));
    }
    assert_eq!(claim(&[WRITE], all, "https://example.com"), Ok(()));
}
