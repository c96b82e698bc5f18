use url::Url;
use uuid::Uuid;

use crate::access::Denial;
use crate::accounts::Account;
use crate::internal::Requirement;
use crate::internal::{
    ApplicationChanges, ApplicationName, FieldRule, Method, OriginPattern, Registrar, Rule,
    RuleFields, RulePath, Slug,
};
use crate::mocks::{NOW, role, signed_in, with_key};
use crate::roles::BuiltInRole;
use crate::tests::decisions::fixtures::{admin, assert_parses, holder_of, staff};
use crate::tests::fixtures::{notes, proofs_by, proved, two_factors};
use crate::{Invalid, Problem};

fn named(name: &str) -> ApplicationChanges {
    ApplicationChanges { name: Some(ApplicationName::parse(name).unwrap()), ..Default::default() }
}

fn with_rules(lines: &[&str]) -> Result<usize, Invalid> {
    let rules = Some(Rule::gather(lines.iter().copied().map(Rule::parse_line))?);
    Ok(ApplicationChanges { rules, ..Default::default() }.applied_to(notes("", &[]))?.rules.len())
}

#[test]
fn a_slug_is_plain_and_never_reads_as_an_id() {
    let bad = || Err(FieldRule::Slug.broken());
    let id = Uuid::from_u128(7).to_string();
    let table = [
        ("my-notes_2", Ok("my-notes_2")),
        ("Notes", bad()),
        ("-a", bad()),
        ("a/b", bad()),
        ("a b", bad()),
        (&id, bad()),
        ("", Err(Problem::Empty)),
    ];
    assert_parses(Slug::parse, &table);
}

#[test]
fn a_slug_is_made_from_the_name_once() {
    let slug = |name: &str| {
        named(name)
            .into_application(Uuid::nil(), Registrar::Admins, NOW)
            .map(|it| it.slug.to_string())
    };
    assert_eq!(slug("Café & Straße 2!").unwrap(), "cafe-strasse-2");
    assert_eq!(slug(&"long ".repeat(20)).unwrap().len(), 64);
    assert_eq!(slug("メモ"), Err(FieldRule::SlugFromName.broken().at("slug")));
    assert_eq!(named("Wiki").applied_to(notes("", &[])).unwrap().slug.as_str(), "notes");
}

#[test]
fn an_origin_has_no_path_and_a_star_only_for_sub_domains() {
    let bad = || Err(FieldRule::Origin.broken());
    let too_wide = || Err(FieldRule::WildcardOrigin.broken());
    assert_parses(
        OriginPattern::parse,
        &[
            ("HTTPS://Notes.Example.com:443/", Ok("https://notes.example.com")),
            ("http://[::1]:8080", Ok("http://[::1]:8080")),
            ("https://*.bücher.example:8443", Ok("https://*.xn--bcher-kva.example:8443")),
            ("http://*.localhost", Ok("http://*.localhost")),
            ("https://*.com", too_wide()),
            ("https://*.10.0.0.1", too_wide()),
            ("https://*", bad()),
            ("https://*example.com", bad()),
            ("https://a.*.example.com", bad()),
            ("https://*.*.example.com", bad()),
            ("https://%2A.example.com", bad()),
            ("https://example.com/notes", bad()),
            ("https://ann@example.com", bad()),
            ("https://a;b{.example.com", bad()),
            ("notes.example.com", bad()),
            ("ftp://example.com", bad()),
        ],
    );
}

#[test]
fn a_star_covers_sub_domains_alone() {
    let pattern = OriginPattern::parse("https://*.example.com").unwrap();
    for (url, expected) in [
        ("https://a.example.com/x", true),
        ("https://A.b.example.com:443", true),
        ("https://example.com", false),
        ("https://.example.com", false),
        ("https://badexample.com", false),
        ("https://a.example.com.evil.example", false),
        ("https://evil.example/.example.com", false),
        ("https://evil.example\\.example.com", false),
        ("https://a.example.com:8443", false),
        ("http://a.example.com", false),
        ("blob:https://a.example.com/1", false),
    ] {
        assert_eq!(pattern.covers(&Url::parse(url).unwrap()), expected, "{url}");
    }
}

#[test]
fn a_rules_path_has_one_reading_and_is_no_pattern() {
    assert_parses(
        RulePath::parse,
        &[
            ("/", Ok("/")),
            ("/Reports/", Ok("/Reports")),
            ("/caf%C3%A9/my files", Ok("/café/my%20files")),
            ("/.well-known/$metadata", Ok("/.well-known/$metadata")),
            ("reports", Err(FieldRule::RulePathStart.broken())),
            (&"/a".repeat(128), Err(Problem::TooLong(255))),
        ],
    );
    for path in
        ["/a/*", "/users/:id", "/users/{id}", "/users/<id>", "/(a|b)", "/a$", "/a/(.+)", "/a,/b"]
    {
        assert_eq!(RulePath::parse(path), Err(FieldRule::RulePathPattern.broken()), "{path}");
    }
    for path in [
        "/a?b=c",
        "/a#b",
        "//a",
        "/a//b",
        "/a/../b",
        "/a/.",
        "/a;b",
        "/a\\b",
        "/%61",
        "/a%2Fb",
        "/100%",
        "/%FF",
        "/a%E2%80%AE",
    ] {
        assert_eq!(RulePath::parse(path), Err(FieldRule::RulePathSpelling.broken()), "{path}");
    }
}

#[test]
fn a_rule_survives_its_line_and_its_stored_form() {
    for (written, shown) in [
        (
            "post, delete  /a/  second_factor permission=x",
            "POST,DELETE /a permission=x second_factor",
        ),
        ("GET GET /my%20files public", "GET /my%20files public"),
        ("/ signed_in", "/ signed_in"),
    ] {
        let rule = Rule::parse_line(written).unwrap();
        assert_eq!(rule.to_string(), shown);
        assert_eq!(Rule::parse_line(shown).as_ref(), Ok(&rule));
        assert_eq!(Rule::parse(&rule.fields()).as_ref(), Ok(&rule));
        assert_eq!(Rule::from_stored(rule.fields()), rule);
    }
}

#[test]
fn a_bad_rule_is_named_by_its_place_and_field() {
    for (line, field, rule) in [
        ("GTE /a public", "rules.1.methods", FieldRule::Method),
        ("/a/* public", "rules.1.path", FieldRule::RulePathPattern),
        ("/a permission=read", "rules.1.permission", FieldRule::ScopeAsPermission),
        ("/a public second_factor", "rules.1.public", FieldRule::PublicWithDemand),
        ("/OK public", "rules.1.path", FieldRule::RulesDisagree),
        ("/a", "rules.1", FieldRule::RuleLine),
        ("/a premission=x", "rules.1", FieldRule::RuleLine),
        ("/a permission=x permission=y", "rules.1", FieldRule::RuleLine),
        ("/a signed_in public", "rules.1", FieldRule::RuleLine),
    ] {
        assert_eq!(
            with_rules(&["/ok second_factor", line]),
            Err(rule.broken().at(field)),
            "{line}"
        );
    }
    let bare = RuleFields { path: "/a".into(), ..RuleFields::default() };
    assert_eq!(Rule::parse(&bare), Err(FieldRule::RuleWithoutEffect.broken().at("permission")));
    let for_none = RuleFields { methods: Some(Vec::new()), second_factor: true, ..bare };
    assert_eq!(Rule::parse(&for_none), Err(FieldRule::NoMethods.broken().at("methods")));
}

#[test]
fn rules_and_origins_have_limits() {
    assert_eq!(with_rules(&["/a public"; 200]), Ok(200));
    let too_many = with_rules(&["/a public"; 201]).unwrap_err();
    assert_eq!(too_many.to_string(), "rules: an application has at most 200 rules");
    let with_origins = |count| {
        let origins = Some(vec![OriginPattern::parse("https://example.com").unwrap(); count]);
        ApplicationChanges { origins, ..Default::default() }.applied_to(notes("", &[])).is_ok()
    };
    assert_eq!([20, 21].map(with_origins), [true, false]);
}

#[test]
fn an_editor_holds_all_that_the_application_demands() {
    let application = notes("use", &["/a permission=a"]);
    for (caller, expected) in [
        (signed_in(&holder_of(&["a", "use"])), Ok(())),
        (signed_in(&admin()), Ok(())),
        (signed_in(&holder_of(&["use"])), Err(Denial::Outranked)),
        (signed_in(&holder_of(&["a"])), Err(Denial::Outranked)),
        (with_key(&admin(), Some(&["doorward:applications:write"])), Err(Denial::Outranked)),
    ] {
        assert_eq!(application.check_editor(&caller, false), expected);
    }
}

#[test]
fn a_permission_that_no_other_role_gives_is_left_to_admins() {
    let application = notes("use", &["/a permission=users:read"]);
    let left = application.left_to_admins(&[role(BuiltInRole::Admin), staff(&["use"])]);
    assert_eq!(Vec::from_iter(left.iter().map(|name| name.as_str())), ["users:read"]);
}

#[test]
fn a_demand_for_two_factors_is_not_edited_by_someone_who_could_not_prove_theirs() {
    let enrolled = Account { totp_step: Some(1), ..admin() };
    let unmet = Err(Requirement::TwoFactors.unmet());
    for (caller, expected) in [
        (proved(&enrolled, two_factors(0)), Ok(())),
        (signed_in(&admin()), Ok(())),
        (signed_in(&enrolled), unmet.clone()),
        (with_key(&enrolled, None), unmet),
    ] {
        assert_eq!(notes("", &["/a second_factor"]).check_editor(&caller, false), expected);
        assert_eq!(notes("", &["/a public"]).check_editor(&caller, false), Ok(()));
    }
}

#[test]
fn a_passkey_is_such_a_factor_too() {
    let application = notes("", &["/a second_factor"]);
    let unproved = application.check_editor(&signed_in(&admin()), true);
    assert_eq!(unproved, Err(Requirement::TwoFactors.unmet()));
    let caller = proved(&admin(), proofs_by(&[Method::VerifiedPasskey]));
    assert_eq!(application.check_editor(&caller, true), Ok(()));
}
