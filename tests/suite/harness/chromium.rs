//! Headless Chromium, driven through the WebDriver protocol.

use std::os::unix::fs::MetadataExt;
use std::process::{Command, Stdio};

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;

use super::{Client, Json, Process, Value, configured, eventually, free_port, json, program};

const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";
const DESKTOP: (u32, u32) = (1200, 800);
const PHONE: (u32, u32) = (375, 700);

pub struct Chromium {
    session: Client,
    axe: String,
    _driver: Process,
}

impl Chromium {
    pub fn start() -> Self {
        let binary = program("chromium");
        let tools = configured("DOORWARD_TEST_TOOLS");
        let port = free_port();
        let driver = Process::serving(
            Command::new(program("chromedriver"))
                .arg(format!("--port={port}"))
                .stderr(Stdio::null()),
            port,
        );
        let mut arguments = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--disable-dev-shm-usage",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP *.example.test 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ];
        // Chromium refuses to start its sandbox as root.
        arguments.extend(
            std::fs::metadata("/proc/self")
                .is_ok_and(|own| own.uid() == 0)
                .then_some("--no-sandbox"),
        );
        let capabilities = json!({"goog:chromeOptions": {"binary": binary, "args": arguments}, "goog:loggingPrefs": {"browser": "SEVERE"}});
        let root = Client::new(&format!("http://127.0.0.1:{port}"));
        let id = root
            .post("/session", json!({"capabilities": {"alwaysMatch": capabilities}}))
            .is(200)["value"]
            .text("sessionId");
        let axe =
            std::fs::read_to_string(format!("{tools}/node_modules/axe-core/axe.min.js")).unwrap();
        let chromium = Self {
            session: Client::new(&format!("{}/session/{id}", root.base)),
            axe,
            _driver: driver,
        };
        chromium.emulate(DESKTOP, "light");
        chromium
    }

    pub fn open(&self, url: &str) {
        self.command("/url", json!({"url": url}));
    }

    pub fn url(&self) -> String {
        self.session.get("/url").is(200).text("value")
    }

    /// Stops the pages' own scripts, as a visitor without JavaScript has it.
    pub fn allow_scripts(&self, allowed: bool) {
        self.devtools("Emulation.setScriptExecutionDisabled", json!({"value": !allowed}));
    }

    /// One that agrees to every prompt at once. Returns its id.
    pub fn add_authenticator(&self, transport: &str, verifies_user: bool) -> String {
        let options = json!({"protocol": "ctap2", "transport": transport, "hasResidentKey": verifies_user, "hasUserVerification": verifies_user, "isUserVerified": verifies_user});
        self.command("/webauthn/authenticator", options).as_str().unwrap().into()
    }

    pub fn remove_authenticator(&self, id: &str) {
        self.session.delete(&format!("/webauthn/authenticator/{id}")).is(200);
    }

    /// Makes each prompt for a passkey wait, as for someone who has walked away, and counts them in `window.prompts`.
    pub fn hold_prompts(&self) {
        let source = "window.prompts = 0; navigator.credentials.get = () => new Promise(() => window.prompts++)";
        self.devtools("Page.addScriptToEvaluateOnNewDocument", json!({"source": source}));
    }

    pub fn forget_cookies(&self) {
        self.devtools("Network.clearBrowserCookies", json!({}));
    }

    /// Types into the field that has this label.
    #[track_caller]
    pub fn fill(&self, label: &str, text: &str) {
        let field = self.find(&format!(
            "(//input|//textarea)[@id=//label[starts-with(normalize-space(), \"{label}\")]/@for]"
        ));
        self.command(&format!("{field}/clear"), json!({}));
        self.command(&format!("{field}/value"), json!({"text": text}));
    }

    /// Presses the button or link with this text, and waits for the page that it leads to.
    #[track_caller]
    pub fn press(&self, text: &str) {
        let page = self.find("/html");
        self.click(&format!("(//button|//a)[normalize-space()=\"{text}\"]"));
        eventually("the next page", || {
            (self.session.get(&format!("{page}/name")).status != 200).then_some(())
        });
    }

    #[track_caller]
    pub fn click(&self, xpath: &str) {
        self.command(&format!("{}/click", self.find(xpath)), json!({}));
    }

    /// With a mouse, as quickly as a person would.
    #[track_caller]
    pub fn double_click(&self, xpath: &str) {
        let id = self.find(xpath).replace("/element/", "");
        let [down, up] =
            ["pointerDown", "pointerUp"].map(|kind| json!({"type": kind, "button": 0}));
        let pause = json!({"type": "pause", "duration": 60});
        let actions = json!([{"type": "pointerMove", "origin": {ELEMENT: id}, "x": 0, "y": 0}, down, pause, up, pause, down, pause, up]);
        self.command(
            "/actions",
            json!({"actions": [{"type": "pointer", "id": "mouse", "actions": actions}]}),
        );
    }

    #[track_caller]
    pub fn text_of(&self, xpath: &str) -> String {
        self.session.get(&format!("{}/text", self.find(xpath))).is(200).text("value")
    }

    #[track_caller]
    pub fn expect(&self, text: &str) {
        // A page's script may replace it between the two requests.
        let body = || self.session.get(&format!("{}/text", self.find("//body")));
        eventually(text, || {
            Some(body())
                .filter(|it| it.status == 200)?
                .is(200)
                .text("value")
                .contains(text)
                .then_some(())
        });
    }

    pub fn script(&self, source: &str) -> Value {
        self.command("/execute/sync", json!({"script": source, "args": []}))
    }

    /// Opens a tab beside the present one and goes to it. Returns the handle of the one that it left.
    pub fn new_tab(&self) -> String {
        let left = self.session.get("/window").is(200).text("value");
        self.go_to_tab(&self.command("/window/new", json!({"type": "tab"})).text("handle"));
        left
    }

    pub fn go_to_tab(&self, handle: &str) {
        self.command("/window", json!({"handle": handle}));
    }

    /// What the console has complained of, apart from the statuses of Doorward's own answers.
    pub fn errors(&self) -> Vec<String> {
        let log = self.command("/se/log", json!({"type": "browser"}));
        let messages = log.as_array().unwrap().iter().map(|entry| entry.text("message"));
        messages
            .filter(|message| !message.contains("the server responded with a status of 40"))
            .collect()
    }

    /// Checks the present page with axe-core, wide and light and then narrow and dark. With
    /// `DOORWARD_TEST_SCREENSHOTS` set to a folder, it also saves a picture of each.
    #[track_caller]
    pub fn inspect(&self, name: &str) {
        self.allow_scripts(true);
        self.script(&self.axe);
        for (size, scheme, device) in [(PHONE, "dark", "phone"), (DESKTOP, "light", "desktop")] {
            self.emulate(size, scheme);
            let found = self.script(
                "return axe.run({preload: false}).then(({violations}) => violations
                    .filter(found => ['serious', 'critical'].includes(found.impact))
                    .map(found => found.id + ': ' + found.nodes[0].html))",
            );
            assert_eq!(found, json!([]), "{name} on a {device}");
            assert!(
                self.script("return document.documentElement.scrollWidth").as_u64()
                    <= Some(size.0.into()),
                "{name} overflows a {device}"
            );
            if let Ok(folder) = std::env::var("DOORWARD_TEST_SCREENSHOTS") {
                let height = self.script("return document.documentElement.offsetHeight");
                let whole = json!({"captureBeyondViewport": true, "clip": {"x": 0, "y": 0, "width": size.0, "height": height, "scale": 1}});
                let picture = BASE64_STANDARD
                    .decode(self.devtools("Page.captureScreenshot", whole).text("data"))
                    .unwrap();
                std::fs::write(format!("{folder}/{name}-{device}.png"), picture).unwrap();
            }
        }
        self.allow_scripts(false);
        assert_eq!(self.errors(), [""; 0], "{name}");
    }

    fn emulate(&self, (width, height): (u32, u32), scheme: &str) {
        self.devtools(
            "Emulation.setDeviceMetricsOverride",
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false}),
        );
        self.devtools("Emulation.setScrollbarsHidden", json!({"hidden": true}));
        self.devtools(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]}),
        );
    }

    #[track_caller]
    fn find(&self, xpath: &str) -> String {
        eventually(xpath, || {
            let found = self.session.post("/element", json!({"using": "xpath", "value": xpath}));
            (found.status == 200)
                .then(|| format!("/element/{}", found.is(200)["value"].text(ELEMENT)))
        })
    }

    fn devtools(&self, method: &str, parameters: Value) -> Value {
        self.command("/goog/cdp/execute", json!({"cmd": method, "params": parameters}))
    }

    #[track_caller]
    fn command(&self, path: &str, body: Value) -> Value {
        self.session.post(path, body).is(200)["value"].clone()
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        let _ = self.session.try_send("DELETE", "", Value::Null);
    }
}
