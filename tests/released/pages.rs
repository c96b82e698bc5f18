//! The pages, which people bookmark and applications link to.

use std::collections::{BTreeMap, BTreeSet};

use crate::harness::*;
use crate::surface::Surface;
use crate::{released, upgraded};

/// Pages that only a mail or a redirect leads to, and the root.
const STARTS: [&str; 5] =
    ["/", "/account/sign-in", "/account/resend-verification", "/verify-email", "/reset-password/"];

#[test]
fn every_page_is_still_there_with_its_forms() {
    let world = World::on(released(&Engine::Sqlite));
    world.user_with_permissions("ann", &["orders:read"]).new_key_text(Value::Null);
    world.admin.new_key_text(Value::Null);
    let admin = Visitor::signed_in(&world, "admin1").client();
    let paths = crawl(&admin);
    assert!(paths.contains("/console/accounts/2/ban"), "the crawl stopped early: {paths:?}");
    let before = read(&admin, &paths);

    drop(world.server);
    let home = upgraded(world.home);
    let server = home.start();

    before.assert_kept_by(&read(&admin.at(&server), &paths));
}

/// Every path that links lead to.
fn crawl(visitor: &Client) -> BTreeSet<String> {
    let mut found = BTreeSet::from(STARTS.map(String::from));
    let mut unvisited = Vec::from_iter(found.clone());
    while let Some(path) = unvisited.pop() {
        let page = visitor.get(&path).text;
        for link in attributes(&page, "href").filter(|link| link.starts_with('/')) {
            let path = link.split('?').next().unwrap();
            if found.insert(path.into()) {
                unvisited.push(path.into());
            }
        }
    }
    found
}

fn read(visitor: &Client, paths: &BTreeSet<String>) -> Surface {
    let mut surface = Surface::default();
    let mut forms = BTreeMap::<String, BTreeSet<String>>::new();
    for path in paths {
        let page = visitor.get(path);
        surface.offer(format!("GET {path} gives {}", page.status));
        for form in page.text.split("<form").skip(1) {
            let form = form.split("</form>").next().unwrap();
            for action in attributes(form, "action").chain(attributes(form, "formaction")) {
                forms
                    .entry(action.into())
                    .or_default()
                    .extend(attributes(form, "name").map(Into::into));
            }
        }
    }
    for (action, fields) in forms {
        fields.iter().for_each(|field| surface.offer(format!("{action} takes {field}")));
    }
    surface
}

fn attributes<'a>(html: &'a str, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let starts = Vec::from_iter(html.split(&format!(" {name}=\"")).skip(1));
    starts.into_iter().map(|rest| rest.split('"').next().unwrap())
}
