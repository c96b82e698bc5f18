//! Clients in the console.

use super::party::*;
use super::{Stage, server};
use crate::harness::*;

/// The values on the page that shows a secret: the issuer, the id and the secret.
fn shown(page: &Response) -> Vec<String> {
    let parts = page.shows(200, "not shown again").text.split(r#"<code class="secret">"#).skip(1);
    parts.map(|part| part.split('<').next().unwrap().into()).collect()
}

#[test]
fn a_new_client_is_shown_what_to_paste_once_and_can_get_another_secret() {
    let world = server(&Engine::Sqlite);
    let mut tab = Tab::signed_in(&world, "admin1");
    let form = |uris| {
        [
            ("name", "Notes"),
            ("has_client_fields", "true"),
            ("redirect_uris", uris),
            ("grant_types", "authorization_code"),
        ]
    };
    tab.open("/console/applications/new")
        .submit(&form("nonsense"))
        .page()
        .shows(400, "Write one whole URL");
    let values = shown(tab.submit(&form(CALLBACK)).page());
    assert_eq!(values[0], world.base);
    let notes =
        Party { id: values[1].clone(), secret: values[2].clone(), server: world.server.clone() };
    assert_eq!(notes.tokens(&mut tab, &[]).get("refresh_token"), None);

    let page = format!("/console/applications/{}", notes.id);
    assert!(!tab.open(&page).page().shows(200, CALLBACK).text.contains(&notes.secret));
    let renewed =
        shown(tab.open(&format!("{page}/secret")).submit(&[("overlap_seconds", "86400")]).page());
    tab.open(&page).page().shows(200, "The one before works until");
    notes.tokens(&mut tab, &[]);
    Party { secret: renewed[2].clone(), ..notes }.tokens(&mut tab, &[]);
}

#[test]
fn an_admin_sees_and_ends_someones_connection_and_a_reader_changes_nothing() {
    let Stage { world, notes, ann, mut tab } = Stage::new(&Engine::Sqlite);
    let tokens = notes.tokens(&mut tab, &[]);
    let account = format!("/console/accounts/{}", ann.id);
    let disconnect = format!("{account}/connections/{}/disconnect", notes.id);

    let reader =
        world.user_with_permissions("reader", &["users:read", "doorward:applications:read"]);
    let mut reader = Visitor::signed_in(&world, &reader.email);
    let page = reader.get(&account);
    assert!(!page.shows(200, "Connected applications").text.contains(&disconnect));
    let application = format!("/console/applications/{}", notes.id);
    for path in [
        disconnect.clone(),
        format!("{application}/secret"),
        format!("{application}/retry-notices"),
    ] {
        reader.post(&path, &page.field("csrf"), &[("overlap_seconds", "0")]).is(403);
    }
    assert!(notes.has_access(&tokens));

    let mut admin = Visitor::signed_in(&world, "admin1");
    let token = admin.get(&account).shows(200, &disconnect).field("csrf");
    admin.post(&disconnect, &token, &[]).is(303);
    assert!(!notes.has_access(&tokens));
}
