//! Other people's clients, in Chromium. Each is on another site than Doorward, so that its cookies,
//! forms and redirects meet the browser's rules for those.

use std::fs::{self, File};
use std::process::Command;

use super::party::Party;
use crate::harness::chromium::Chromium;
use crate::harness::*;

struct Site {
    world: World,
    browser: Chromium,
    tools: String,
    port: u16,
    /// The application's.
    origin: String,
}

impl Site {
    fn new() -> Self {
        let home = Installation::new(&Engine::Sqlite).with("OUTBOUND_ALLOW", "127.0.0.1");
        let world = World::on(home.with("OAUTH_REGISTRATION_ENABLED", "true"));
        world.user_with_permissions("ann", &[]);
        let tools = configured("DOORWARD_TEST_TOOLS");
        std::os::unix::fs::symlink(
            format!("{tools}/node_modules"),
            world.home.path("node_modules"),
        )
        .unwrap();
        for entry in fs::read_dir(repository("tests/fixtures/relying_parties")).unwrap().flatten() {
            world.home.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
        }
        let port = free_port();
        Self {
            world,
            browser: Chromium::start(),
            tools,
            port,
            origin: format!("http://app.example.test:{port}"),
        }
    }

    /// A program that is told of `party`, and of where to listen.
    fn command(&self, program: &str, party: &Party) -> Command {
        let mut command = self.world.home.command_for(program.replace("TOOLS", &self.tools));
        command
            .envs([
                ("ISSUER", &self.world.base),
                ("CLIENT_ID", &party.id),
                ("CLIENT_SECRET", &party.secret),
            ])
            .envs([("ORIGIN", self.origin.clone()), ("PORT", self.port.to_string())])
            .stderr(
                File::options()
                    .create(true)
                    .append(true)
                    .open(self.world.home.path("client.log"))
                    .unwrap(),
            );
        command
    }

    fn start(&self, program: &str, script: &str, party: &Party) -> Process {
        Process::serving(self.command(program, party).arg(script), self.port)
    }

    fn open(&self, path: &str) {
        self.browser.open(&format!("{}{path}", self.origin));
    }

    fn sign_in(&self) {
        self.browser.fill("Email", "ann@example.com");
        self.browser.fill("Password", PASSWORD);
        self.browser.press("Sign in");
    }

    /// Checks the page with axe-core, and leaves scripts on.
    fn inspect(&self, name: &str) {
        self.browser.inspect(name);
        self.browser.allow_scripts(true);
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!(
                "{}",
                fs::read_to_string(self.world.home.path("client.log")).unwrap_or_default()
            );
        }
    }
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn openid_client_signs_in_by_query_and_form_post_and_hears_of_the_logout() {
    let site = Site::new();
    let Site { world, browser, origin, port, .. } = &site;
    let notes = Party::add(
        world,
        "Notes",
        json!({
            "redirect_uris": [format!("{origin}/callback")], "post_logout_redirect_uris": [format!("{origin}/bye")],
            "backchannel_logout_uri": format!("http://127.0.0.1:{port}/notice"), "groups": ["ann"], "consent": true,
        }),
    );
    let _app = site.start("node", "openid-client.mjs", &notes);

    site.open("/login");
    browser.expect("Sign in to Notes");
    site.sign_in();
    site.inspect("consent");
    browser.press("Allow");
    browser.expect("Signed in: ann@example.com in ann; refreshed; active");

    // The request is posted from the other site, and so is the answer from Doorward.
    site.open("/login-by-post");
    browser.press("Go");
    browser.expect("Signed in: ann@example.com");
    browser.allow_scripts(false);
    site.open("/login?response_mode=form_post");
    site.inspect("form-post");
    browser.press("Continue");
    browser.expect("Signed in: ann@example.com");

    // A script at the application's origin reads userinfo, and an error from the token endpoint.
    site.open("/script");
    browser.expect("ann@example.com invalid_client");

    browser.open(&format!("{}/account/connections", world.base));
    site.inspect("connections");
    site.open("/logout");
    browser.expect("Bye; told of 1 logout");
    site.open("/login");
    browser.expect("Sign in to Notes");
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn openid_client_runs_the_device_flow() {
    let site = Site::new();
    let television = Party::add(
        &site.world,
        "Television",
        json!({"public": true, "grant_types": ["device_code"]}),
    );
    let _app = site.start("node", "openid-client.mjs", &television);
    site.open("/device");
    let code = site.browser.text_of("//code");
    site.browser.press("Connect");
    site.sign_in();
    site.inspect("device-code");
    site.browser.fill("Code", &code);
    site.browser.press("Continue");
    site.inspect("device-consent");
    site.browser.press("Allow");
    site.browser.expect("Device connected");
    site.open("/device/result");
    site.browser.expect("The device is ann@example.com");
}

#[test]
#[ignore = "needs Chromium and the Python tools"]
fn authlib_signs_in() {
    let site = Site::new();
    let notes = Party::add(
        &site.world,
        "Notes",
        json!({"redirect_uris": [format!("{}/callback", site.origin)]}),
    );
    let _app = site.start("TOOLS/python/bin/python", "authlib_app.py", &notes);
    site.open("/login");
    site.sign_in();
    site.browser.expect("Signed in: ann@example.com, ann1");
}

#[test]
#[ignore = "needs Chromium and the Python and npm tools"]
fn jupyterhub_signs_in_a_member_of_its_group_and_nobody_else() {
    let site = Site::new();
    let fields = json!({"redirect_uris": [format!("{}/hub/oauth_callback", site.origin)], "groups": ["ann"]});
    let hub = Party::add(&site.world, "Hub", fields);
    let [hub_port, api_port] = [free_port(), free_port()];
    let mut proxy = site.command("node_modules/.bin/configurable-http-proxy", &hub);
    proxy.env("CONFIGPROXY_AUTH_TOKEN", "for-this-test");
    proxy.args(
        format!("--ip 127.0.0.1 --port {} --api-ip 127.0.0.1 --api-port {api_port}", site.port)
            .split(' '),
    );
    let _proxy = Process::serving(&mut proxy, api_port);
    let mut command = site.command("TOOLS/python/bin/jupyterhub", &hub);
    command.envs(
        [("HUB_PORT", hub_port), ("API_PORT", api_port)]
            .map(|(name, port)| (name, port.to_string())),
    );
    let _hub = Process::serving(command.env("CONFIGPROXY_AUTH_TOKEN", "for-this-test"), hub_port);
    let front = Client::new(&format!("http://127.0.0.1:{}", site.port));
    eventually("the hub's route", || (front.get("/hub/health").status == 200).then_some(()));

    site.open("/hub/oauth_login?next=/hub/home");
    site.sign_in();
    site.browser.expect("Start My Server");
    site.browser.expect("ann1");

    let ann = Person::log_in(&site.world, "ann1");
    site.world.admin.put(&format!("{}/roles", ann.path()), json!({"roles": ["user"]})).is(200);
    site.open("/hub/logout");
    site.open("/hub/oauth_login?next=/hub/home");
    site.browser.expect("403");
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn the_mcp_client_registers_itself_and_calls_a_tool_with_a_token_for_that_server() {
    let site = Site::new();
    let fields =
        json!({"redirect_uris": [], "origins": [format!("http://127.0.0.1:{}", site.port)]});
    let _app = site.start("node", "mcp.mjs", &Party::add(&site.world, "Tools", fields));
    site.open("/connect");
    site.sign_in();
    site.browser.expect("registered itself");
    site.browser.expect("Act in your name in Tools");
    site.inspect("consent-self-registered");
    site.browser.press("Allow");
    let ann = Person::log_in(&site.world, "ann1");
    site.browser.expect(&format!("The tool saw {0}, and after a refresh {0}", ann.uuid));
}

#[test]
#[ignore = "needs Chromium"]
fn an_admin_registers_a_client_in_the_console() {
    let site = Site::new();
    let browser = &site.browser;
    browser.open(&format!("{}/console/applications/new", site.world.base));
    browser.fill("Email", "admin1");
    browser.fill("Password", PASSWORD);
    browser.press("Sign in");
    browser.fill("Name", "Grafana");
    browser.fill("Redirect URIs", "https://grafana.example.com/login/generic_oauth");
    site.inspect("client-form");
    browser.press("Save");
    site.inspect("client-values");
    browser.press("Continue");
    site.inspect("client");
    let saved = site.world.admin.get("/admin/applications/grafana").is(200);
    saved.has(json!({"grant_types": ["authorization_code", "refresh_token"], "access_token_algorithm": "ES256"}));

    browser.press("Edit");
    browser.press("Save");
    assert_eq!(site.world.admin.get("/admin/applications/grafana").is(200), saved);
    browser.open(&format!("{}/oauth/logout", site.world.base));
    site.inspect("logout");
}
