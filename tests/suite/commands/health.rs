use std::io::{Read, Write};
use std::net::TcpListener;

use crate::harness::cluster::Cluster;
use crate::harness::*;

#[test]
fn health_asks_the_server_at_host_and_port_and_touches_nothing_else() {
    let home = Installation::bare().with("PORT", &free_port().to_string());
    let home = home.with("BASE_URL", "https://auth.example.com/id");
    // A container's proxy must not be asked about the container itself.
    let home = home.with("HTTP_PROXY", &format!("http://127.0.0.1:{}", free_port()));
    home.run("health").fails_with("no server answers");
    assert!(!std::fs::exists(home.path("data")).unwrap());

    let _server = home.start();
    home.run("health").says("is ready");
    home.run("health --host 0.0.0.0").says("is ready");
}

#[test]
fn another_program_on_the_port_is_not_healthy() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        assert!(stream.read(&mut [0; 1024]).unwrap() > 0);
        stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi").unwrap();
    });
    Installation::bare().run(&format!("health --port {port}")).fails_with("is not Doorward");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_server_without_its_database_is_not_healthy() {
    let cluster = Cluster::start();
    let home = Installation::impatient_on(&cluster.url()).with("PORT", &free_port().to_string());
    let _server = home.start();
    cluster.crash();
    home.run("health").fails_with("is not ready: 503");
}
