use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::ops::Deref;
use std::process::Stdio;

use crate::gate::add_notes;
use crate::harness::*;

/// Doorward, the application `notes`, and a proxy. As a client, it is a stranger at the proxy.
pub(super) struct Site {
    client: Client,
    pub(super) world: World,
    _processes: [Process; 2],
}

impl Site {
    /// `file` is a proxy's configuration in the repository.
    pub(super) fn behind(file: &str) -> Self {
        let port = free_port();
        let origin = format!("http://127.0.0.1:{port}");
        let mut home = Installation::new(&Engine::Sqlite).with_clock();
        if !file.starts_with("config/") {
            home.set("REDIRECT_ORIGINS", &origin);
        }
        let world = World::on(home);
        if file.starts_with("config/") {
            add_notes(&world, &origin);
        }
        let text = std::fs::read_to_string(repository(file)).unwrap();
        let doorward = world.base.trim_start_matches("http://").to_owned();
        Self::start(world, file, port, |_, upstream| {
            text.replace(":8080", &format!(":{port}"))
                .replace("127.0.0.1:3000", upstream)
                .replace("127.0.0.1:8000", &doorward)
        })
    }

    /// `proxy` has the proxy's name in it. `configuration` is given the application's address.
    pub(super) fn start(
        world: World,
        proxy: &str,
        port: u16,
        configuration: impl FnOnce(&World, &str) -> String,
    ) -> Self {
        let upstream = free_port();
        let application = start_application(&world.home, upstream);
        let text = configuration(&world, &format!("127.0.0.1:{upstream}"));
        let proxy = start_proxy(&world.home, &proxy.to_lowercase(), &text, port);
        let client = Client::new(&format!("http://127.0.0.1:{port}"));
        Self { client, world, _processes: [application, proxy] }
    }

    /// The status of a request whose target and headers go out exactly as they are written.
    pub(super) fn status_of(&self, target: &str, headers: &[&str]) -> u16 {
        let address = self.base.trim_start_matches("http://");
        let mut stream = TcpStream::connect(address).unwrap();
        let headers = String::from_iter(headers.iter().map(|line| format!("{line}\r\n")));
        write!(stream, "GET {target} HTTP/1.1\r\nHost: {address}\r\n{headers}\r\n").unwrap();
        let mut line = String::new();
        BufReader::new(stream).read_line(&mut line).unwrap();
        line.split(' ').nth(1).unwrap().parse().unwrap()
    }
}

impl Deref for Site {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

fn start_application(home: &Installation, port: u16) -> Process {
    let modules = format!("{}/node_modules", configured("DOORWARD_TEST_TOOLS"));
    std::os::unix::fs::symlink(modules, home.path("node_modules")).unwrap();
    let script =
        home.write("notes.mjs", std::fs::read(repository("tests/fixtures/notes.mjs")).unwrap());
    let mut command = home.command_for(program("node"));
    Process::serving(command.arg(script).env("PORT", port.to_string()), port)
}

fn start_proxy(home: &Installation, proxy: &str, configuration: &str, port: u16) -> Process {
    let name = ["nginx", "caddy", "traefik"].into_iter().find(|name| proxy.contains(name)).unwrap();
    let mut command = home.command_for(program(name));
    command.env("HOME", home.path("")).stderr(Stdio::null());
    match name {
        "nginx" => {
            home.write("site.conf", configuration);
            let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
                .map(|name| format!("{name}_temp_path .;"));
            let main = format!(
                "daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {} include site.conf; }}",
                folders.concat()
            );
            command.args([
                "-e",
                "error.log",
                "-p",
                &home.path(""),
                "-c",
                &home.write("main.conf", main),
            ])
        }
        "caddy" => {
            home.write(
                "Caddyfile",
                format!("{{\n\tadmin off\n\tdefault_bind 127.0.0.1\n}}\n{configuration}"),
            );
            command.args(["run", "--adapter", "caddyfile", "--config", "Caddyfile"])
        }
        _ => command.args([
            format!("--entrypoints.web.address=127.0.0.1:{port}"),
            format!("--providers.file.filename={}", home.write("site.yml", configuration)),
            "--global.checknewversion=false".into(),
        ]),
    };
    let process = Process::serving(&mut command, port);
    // Traefik listens before it has read its routes.
    let has_route = |host: &str| {
        Client::new(&format!("http://127.0.0.1:{port}")).with("host", host).get("/").status != 404
    };
    eventually("the proxy's routes", || {
        (has_route("127.0.0.1") || has_route("notes.example.test")).then_some(())
    });
    process
}
