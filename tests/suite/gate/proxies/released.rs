//! Files that operators copied from the first release, which know nothing of applications.

use super::site::Site;
use crate::gate::{browser, sign_in_at};
use crate::harness::*;

behind!(
    [nginx = "tests/fixtures/released_proxy_files/nginx.conf", caddy = "tests/fixtures/released_proxy_files/Caddyfile"]:
    they_guard_as_they_did,
    their_small_buffers_take_long_links_and_many_permissions,
);

fn they_guard_as_they_did(site: Site) {
    let ann = site.world.user("ann");
    let analyst = site.world.user_with_permissions("analyst", &["reports:read"]);
    for (path, expected) in
        [("/a?permission=theirs", [401, 200, 200]), ("/reports/1", [401, 403, 200])]
    {
        let clients = [&*site, &ann.at(&site), &analyst.at(&site)];
        assert_eq!(clients.map(|client| client.get(path).status), expected);
    }
    let seen = ann.at(&site).get("/").is(200);
    seen.has(json!({"headers": {"x-auth-user-id": ann.uuid, "x-auth-username": "ann1", "x-auth-scopes": "read,write"}}));
    site.world.admin.put(&ann.path(), json!({"is_active": false})).is(200);
    ann.at(&site).get("/").is(401);
}

fn their_small_buffers_take_long_links_and_many_permissions(site: Site) {
    let names =
        Vec::from_iter((0..170).map(|number| format!("some-application:thing-{number:03}:read")));
    let ann =
        site.world.user_with_permissions("ann", &Vec::from_iter(names.iter().map(String::as_str)));
    let wanted = format!("{}/search?{}", site.base, "a=/&".repeat(625));
    let redirect = site.with("accept", "text/html").get(&wanted);
    redirect.is(302);
    let mut visitor = Visitor::new(&site.world);
    assert_eq!(sign_in_at(&mut visitor, redirect.header("location"), &ann.email), wanted);
    browser(&site, &visitor).get(&wanted).shows(200, &ann.uuid);
    site.world.admin.at(&site).get("/").is(200);
}
