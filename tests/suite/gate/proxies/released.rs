//! Files that operators copied from the first release, which know nothing of applications.

use super::requests::long_links_and_many_permissions_work;
use super::site::Site;
use crate::harness::*;

behind!(
    [nginx = "tests/fixtures/released_proxy_files/nginx.conf", caddy = "tests/fixtures/released_proxy_files/Caddyfile"]:
    they_guard_as_they_did,
    long_links_and_many_permissions_work,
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
