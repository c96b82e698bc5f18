use super::request;
use crate::access::{Caller, Denial};
use crate::accounts::Account;
use crate::internal::{Application, Demand, GuardedRequest, Verdict};
use crate::mocks::{signed_in, with_key};
use crate::tests::decisions::fixtures::{admin, ann, holder_of};
use crate::tests::fixtures::{enrolling, notes, one_factor, proved, two_factors};

/// The permissions that a request takes, or `public`.
fn takes(application: &Application, request: &GuardedRequest) -> String {
    let decision = application.decide(request, None);
    if decision.verdict == Verdict::PassUnnamed {
        return "public".into();
    }
    Vec::from_iter(decision.permissions.iter().map(|name| name.as_str())).join(" ")
}

#[track_caller]
fn assert_takes(application: &Application, table: &[(&str, &str)]) {
    for (line, expected) in table {
        assert_eq!(takes(application, &request(line)), *expected, "{line}");
    }
}

fn verdict(application: &Application, line: &str, caller: &Caller) -> Verdict {
    application.decide(&request(line), Some(caller)).verdict
}

fn lacks(permission: &str) -> Verdict {
    Verdict::Denied(Denial::Lacks(permission.into()))
}

#[test]
fn a_rule_matches_whole_segments_and_never_the_query() {
    assert_takes(
        &notes("", &["/reports permission=r"]),
        &[
            ("GET /reports", "r"),
            ("GET /reports/", "r"),
            ("GET /reports/2026/q1", "r"),
            ("GET /reports?year=2026", "r"),
            ("GET /reports-old", ""),
            ("GET /report", ""),
            ("GET /old/reports", ""),
            ("GET /?next=/../reports", ""),
        ],
    );
}

#[test]
fn demands_add_up_unless_the_most_specific_rule_is_public() {
    let rules = [
        "/admin/export permission=export",
        "/admin permission=admin",
        "/admin/login public",
        "/admin/login/log permission=log",
        "/static public",
        "/static/own signed_in",
    ];
    assert_takes(
        &notes("use", &rules),
        &[
            ("GET /", "use"),
            ("GET /admin/export/all", "use export admin"),
            ("GET /admin/login", "public"),
            ("GET /admin/login/log", "use admin log"),
            ("GET /static/app.js", "public"),
            ("GET /static/own/a", "use"),
        ],
    );
}

#[test]
fn a_rule_with_methods_is_for_those_alone_and_get_covers_head() {
    let rules = [
        "GET /a permission=get",
        "POST,DELETE /a permission=set",
        "/b permission=b",
        "GET /b public",
        "/c public",
        "PUT /c signed_in",
    ];
    assert_takes(
        &notes("", &rules),
        &[
            ("GET /a", "get"),
            ("HEAD /a", "get"),
            ("DELETE /a", "set"),
            ("delete /a", "set"),
            ("PUT /a", ""),
            ("HEAD /b", "public"),
            ("get /b", "b"),
            ("POST /b", "b"),
            ("GET /c", "public"),
            ("PUT /c", ""),
        ],
    );
}

#[test]
fn a_guard_wins_over_a_public_rule_that_is_as_specific() {
    let application = notes("", &["GET /a public", "HEAD /a permission=a"]);
    assert_takes(&application, &[("GET /a", "public"), ("HEAD /a", "a")]);
}

#[test]
fn every_spelling_that_an_application_might_take_for_a_guarded_path_is_guarded() {
    let application = notes("", &["/admin/keys permission=r", "/open public"]);
    for path in [
        "/Admin/KEYS",
        "/adm\u{131}n/keys",
        "/admin/%E2%84%AAeys",
        "/admin/key%C5%BF",
        "/%EF%BD%81dmin/keys",
        "/admin/keys/../x",
        "/x/../admin/keys",
        "/./admin/./keys",
        "/../admin/keys",
        "/x/%2e%2E/admin/keys",
        "/%61dmin/keys",
        "/admin%2Fkeys",
        "/%2561dmin/keys",
        "/admin%252fkeys",
        "/x/..%2fadmin/keys",
        "//admin/keys",
        "/admin//keys",
        "//host/admin/keys",
        "/x//../admin/keys",
        "/admin//../keys",
        "/admin;a=b/keys",
        "/admin/keys;jsessionid=1",
        "/x/..;/admin/keys",
        "/admin%3Ba/keys",
        "/;/admin/keys",
        "/admin\\keys",
        "/admin%5Ckeys",
        "/x\\..\\admin\\keys",
        "/\\host/admin/keys",
        "/admin./keys",
        "/admin/keys%20",
        "/admin/keys%00.png",
        "/admin/keys%3Fx",
        "/admin/keys#x",
        "/ad%09min/keys",
        "/open/../admin/keys",
        "/open/..;/admin/keys",
        "/open/%2e%2e/admin/keys",
        "/open/..%5cadmin/keys",
        "/open/%c0%ae%c0%ae/admin/keys",
        "/open/%u002e%u002e/admin/keys",
        "/open/..%20/admin/keys",
        "/open/%EF%BC%8E%EF%BC%8E/admin/keys",
        "http://host/admin/keys",
        "admin/keys",
        "*",
    ] {
        assert_eq!(takes(&application, &request(&format!("GET {path}"))), "r", "{path}");
    }
}

#[test]
fn a_path_is_public_only_if_every_reading_is() {
    assert_takes(
        &notes("use", &["/open public", "/caf%C3%A9/my%20files public"]),
        &[
            ("GET /open/a%2Fb;v=1//c.", "public"),
            ("GET /open/a/../b", "public"),
            ("GET /caf%c3%a9/my%20files/x", "public"),
            ("GET /Open", "use"),
            ("GET /%6Fpen", "use"),
            ("GET //open", "use"),
            ("GET /open/..", "use"),
            ("GET /x/../open", "use"),
            ("GET /open;a/x", "use"),
        ],
    );
}

#[test]
fn every_method_and_path_that_a_request_names_counts() {
    let application = notes("", &["/ public", "DELETE /a permission=a", "/b permission=b"]);
    let mut both = request("POST /a");
    assert_eq!(takes(&application, &both), "public");
    for query in ["_method=delete", "a=b&%5Fmethod=DELETE", "+.method%00x=DELETE"] {
        assert_eq!(takes(&application, &request(&format!("POST /a?{query}"))), "a");
    }
    both.methods.push("DELETE".into());
    assert_eq!(takes(&application, &both), "a");
    both.targets.push(b"/b");
    assert_eq!(takes(&application, &both), "a b");
}

#[test]
fn a_request_that_could_mean_anything_takes_everything() {
    let application = notes("", &["/ public", "DELETE /a permission=a", "/b permission=b"]);
    let nested = format!("GET /%{}41", "25".repeat(70));
    let long = format!("GET /{}%41", "x".repeat(20_000));
    let repeated = GuardedRequest { targets: vec![b"/"; 9], ..request("GET /") };
    for unclear in
        [request(&nested), request(&long), request("GET /%FF"), repeated, GuardedRequest::default()]
    {
        assert_eq!(takes(&application, &unclear), "a b");
    }
}

#[test]
fn a_caller_must_hold_every_permission() {
    let application = notes("use", &["/reports permission=reports"]);
    for (account, expected) in [
        (ann(), lacks("use")),
        (holder_of(&["reports"]), lacks("use")),
        (holder_of(&["use"]), lacks("reports")),
        (holder_of(&["reports", "use"]), Verdict::Pass),
        (admin(), Verdict::Pass),
    ] {
        assert_eq!(verdict(&application, "GET /reports", &signed_in(&account)), expected);
    }
    assert_eq!(application.decide(&request("GET /"), None).verdict, Verdict::SignIn);
    assert!(matches!(verdict(&notes("", &[]), "GET /", &enrolling(&admin())), Verdict::Denied(_)));
}

#[test]
fn a_second_factor_must_be_proved_and_still_be_there() {
    let by_rule = notes("use", &["/safe second_factor"]);
    let whole = Application {
        demand: Demand { second_factor: true, ..by_rule.demand.clone() },
        ..notes("", &[])
    };
    let enrolled = Account { totp_step: Some(1), ..holder_of(&["use"]) };
    for (caller, expected) in [
        (proved(&enrolled, two_factors(86_400)), Verdict::Pass),
        (proved(&enrolled, one_factor()), Verdict::SecondFactor),
        (signed_in(&enrolled), Verdict::SecondFactor),
        (with_key(&enrolled, None), Verdict::SecondFactor),
        (proved(&holder_of(&["use"]), two_factors(0)), Verdict::SecondFactor),
        (proved(&ann(), one_factor()), lacks("use")),
    ] {
        assert_eq!(verdict(&by_rule, "GET /safe", &caller), expected);
        assert_eq!(verdict(&whole, "GET /", &caller), expected);
    }
    assert_eq!(verdict(&by_rule, "GET /", &signed_in(&enrolled)), Verdict::Pass);
}

#[test]
fn a_public_path_names_only_a_caller_who_would_pass_anyway() {
    let application = notes("use", &["/admin second_factor", "/admin/logo public", "/open public"]);
    let member = signed_in(&holder_of(&["use"]));
    assert_eq!(verdict(&application, "GET /open", &member), Verdict::Pass);
    assert_eq!(verdict(&application, "GET /open", &signed_in(&ann())), Verdict::PassUnnamed);
    assert_eq!(verdict(&application, "GET /admin/logo", &member), Verdict::PassUnnamed);
}

#[test]
fn a_key_is_held_to_its_scopes_and_a_websocket_is_a_write() {
    let application = notes("", &["/reports permission=reports"]);
    let key = |scope| with_key(&holder_of(&["reports"]), Some(&[scope]));
    let out_of_scope = Verdict::Denied(Denial::OutOfScope);
    for (scope, line, expected) in [
        ("read", "GET /reports", Verdict::Pass),
        ("read", "POST /reports", lacks("reports")),
        ("read", "POST /", out_of_scope.clone()),
        ("reports", "POST /reports", Verdict::Pass),
        ("other", "GET /reports", lacks("reports")),
        ("write", "POST /reports", Verdict::Pass),
    ] {
        assert_eq!(verdict(&application, line, &key(scope)), expected, "{scope} {line}");
    }
    let socket = request("GET /").opening_websocket();
    assert_eq!(application.decide(&socket, Some(&key("read"))).verdict, out_of_scope);
}

#[test]
fn a_path_that_anyone_may_read_opens_no_websocket_to_anyone() {
    let application = notes("edit", &["GET / public", "/live public"]);
    let opening = |line| takes(&application, &request(line).opening_websocket());
    assert_eq!(["GET /socket", "GET /live"].map(opening), ["edit", "public"]);
}
