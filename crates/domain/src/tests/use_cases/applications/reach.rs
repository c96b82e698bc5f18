use url::Url;
use uuid::Uuid;

use super::{READ, scene_with, slug};
use crate::access::{Caller, Denial};
use crate::internal::ApplicationRefusal::{NoneAtUrl, NotFound};
use crate::internal::{Application, ApplicationName, Entrants, Question, Slug};
use crate::mocks::signed_in;
use crate::roles::BuiltInRole;
use crate::tests::fixtures::{enrolling, notes};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ANN, CUSTOM_ROLE, admin, ann, custom_role, moderator};
use crate::{Error, Page, Window};

/// With a second application at the same origin, which is open to everyone.
fn shared_origin() -> Scene {
    let mut scene = scene_with(&ann());
    scene.applications.push(Application {
        id: Uuid::nil(),
        slug: Slug::parse("atlas").unwrap(),
        name: ApplicationName::parse("atlas").unwrap(),
        ..notes("", &[])
    });
    scene
}

fn question(url: &str, application: Option<&str>) -> Question {
    Question::parse(url, &None, &application.map(String::from)).unwrap()
}

#[test]
fn entrants_are_admins_and_the_holders_of_a_role_with_the_permission() {
    for (application, any_role_of) in
        [("notes", Some(vec![BuiltInRole::Admin.id(), CUSTOM_ROLE])), ("atlas", None)]
    {
        let mut scene = shared_origin();
        scene.roles.extend([custom_role(&["notes:use"]), moderator(&["other"]).roles.remove(0)]);
        let wanted = Entrants { any_role_of, only_admitted: true, only_approved: false };
        let page = Page { items: vec![admin()], next: None, total: None };
        let expectation = scene.later.applications.expect_entrants();
        expectation.withf(move |asked, _| *asked == wanted).return_const(Ok(page.clone()));

        let (outcome, _) = scene.run(|d| {
            d.applications().entrants(&Caller::operator(), &slug(application), Window::ALL)
        });
        assert_eq!(outcome, Ok(Ok(page)));
    }
}

#[test]
fn each_application_at_a_url_answers_by_its_own_rules() {
    let answers = |question: Question| {
        let (outcome, _) =
            shared_origin().run(|d| d.applications().explain(&Caller::operator(), &ANN, &question));
        outcome.unwrap().map(|all| Vec::from_iter(all.iter().map(|it| it.answer.code())))
    };
    assert_eq!(
        answers(question("https://notes.example.com/", None)),
        Ok(vec!["lacks_permission", "allowed"])
    );
    assert_eq!(answers(question("/", Some("atlas"))), Ok(vec!["allowed"]));
    assert_eq!(answers(question("https://other.example.com/", None)), Err(NoneAtUrl));
    assert_eq!(answers(question("/", Some("other"))), Err(NotFound));
}

#[test]
fn asking_about_people_takes_the_right_to_read_both() {
    for (held, lacking) in [(READ, "users:read"), ("users:read", READ)] {
        let caller = signed_in(&moderator(&[held]));
        let (errors, _) = shared_origin().run(|d| {
            [
                d.applications().entrants(&caller, &slug("notes"), Window::ALL).err(),
                d.applications().explain(&caller, &ANN, &question("/", Some("notes"))).err(),
            ]
        });
        assert_eq!(errors.to_vec(), vec![Some(Error::Denied(Denial::Lacks(lacking.into()))); 2]);
    }
}

#[test]
fn people_are_shown_only_the_applications_that_they_may_enter() {
    let open_to = |caller: Caller| {
        let (outcome, _) = shared_origin().run(|d| d.applications().open_to(&caller));
        outcome.ok().map(|all| Vec::from_iter(all.iter().map(|it| it.slug.to_string())).join(" "))
    };
    assert_eq!(open_to(signed_in(&ann())).unwrap(), "atlas");
    assert_eq!(open_to(signed_in(&moderator(&["notes:use"]))).unwrap(), "atlas notes");
    assert_eq!(open_to(enrolling(&admin())), None);
}

#[test]
fn a_signpost_allows_only_an_applications_origin_and_names_it_if_that_is_clear() {
    for (scene, url, sender, expected) in [
        (scene_with(&ann()), "https://notes.example.com/a", "", (true, Some("Notes"))),
        (shared_origin(), "https://notes.example.com/a", "", (true, None)),
        (shared_origin(), "https://notes.example.com/a", "atlas", (true, Some("atlas"))),
        (shared_origin(), "https://evil.example", "notes", (false, None)),
    ] {
        let (signpost, _) =
            scene.run(|d| d.applications().signpost(&Url::parse(url).unwrap(), sender).unwrap());
        assert_eq!((signpost.is_served, signpost.name.as_ref().map(|it| it.as_str())), expected);
    }
}
