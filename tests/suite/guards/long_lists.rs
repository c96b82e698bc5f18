//! A long list is sent in parts, and not kept for a client that does not read it.

use super::*;

on_both_engines!(the_template_list_of_keys_is_streamed_whole);

/// The admin has `count` keys, each with the longest scopes that there can be.
fn world_with_keys(engine: Engine, count: usize) -> World {
    let world = World::new(engine);
    world.admin.new_key(json!(vec!["\u{1f511}".repeat(100); 50]));
    world.home.sql().run(&format!(
        "WITH RECURSIVE copies (n) AS (SELECT 1001 UNION ALL SELECT n + 1 FROM copies WHERE n < 999 + {count})
         INSERT INTO api_keys (id, account_id, digest, name, scopes, active, created_at)
         SELECT '00000000-0000-4000-8000-00000000' || n, account_id, 'digest' || n, 'copy' || n, scopes,
         active, created_at FROM api_keys, copies"
    ));
    world
}

fn the_template_list_of_keys_is_streamed_whole(engine: Engine) {
    let world = world_with_keys(engine, 45);
    for path in ["/users/keys", "/users/keys/by-user/1"] {
        let list = world.admin.get(path);
        assert_eq!(list.header("transfer-encoding"), "chunked");
        let mut ids: Vec<String> = serde_json::from_value(list.is(200).each("id")).unwrap();
        let mut stored = world.home.sql().column("id", "api_keys");
        ids.sort();
        stored.sort();
        assert_eq!(ids, stored);
    }
}

#[test]
fn the_main_list_of_keys_is_bounded() {
    let world = world_with_keys(Engine::Sqlite, 120);
    for path in ["/profile/keys", "/admin/users/1/keys"] {
        let page = world.admin.get(path);
        assert!(page.is(200).as_array().unwrap().len() <= 100 && page.next_page().is_some());
        world.admin.get(&format!("{path}?limit=1000")).blames("query", "limit");
    }
}

#[test]
fn the_pages_show_keys_a_page_at_a_time() {
    let world = world_with_keys(Engine::Sqlite, 30);
    let mut admin = Visitor::signed_in(&world, "admin1");
    for path in ["/account/keys", "/console/accounts/1"] {
        let pages = [1, 2].map(|number| admin.get(&format!("{path}?page={number}")));
        pages[0].shows(200, "rel=\"next\"");
        assert_eq!(pages.map(|page| page.text.matches("/switch\"").count()), [25, 5], "{path}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_client_that_stops_reading_is_dropped() {
    use std::io::{Read, Write};
    use std::net::TcpStream;
    use std::time::Duration;

    // 20 MB, which is more than the sockets' buffers take.
    let world = world_with_keys(Engine::Sqlite, 1000);
    let mut client = TcpStream::connect(world.base.strip_prefix("http://").unwrap()).unwrap();
    client.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let token = &world.admin.token;
    let request = format!(
        "GET /users/keys HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n\r\n"
    );
    client.write_all(request.as_bytes()).unwrap();
    let mut status = [0; 12];
    client.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 200");

    // Reading would end the stall, so the kernel is asked about the server's end of the connection.
    let [server, own] = [client.peer_addr(), client.local_addr()].map(|end| end.unwrap().port());
    let servers_end = format!(":{server:04X} 0100007F:{own:04X} 01 ");
    let is_open = || std::fs::read_to_string("/proc/net/tcp").unwrap().contains(&servers_end);
    eventually("the connection to be listed", || is_open().then_some(()));
    eventually("the connection to be dropped", || {
        std::thread::sleep(Duration::from_millis(500));
        // The kernel may skip a line of a table that changes while it is read.
        (!is_open() && !is_open()).then_some(())
    });
    let ending = client.read_to_end(&mut Vec::new()).unwrap_err();
    assert_eq!(ending.kind(), std::io::ErrorKind::ConnectionReset);
    assert_eq!(world.admin.standing(), 200);
}
