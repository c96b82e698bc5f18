use crate::Policy;
use crate::accounts::{Account, Bar};
use crate::internal::{Answer, Explanation, FieldRule, Question};
use crate::roles::PermissionName;
use crate::tests::decisions::fixtures::{ann, holder_of};
use crate::tests::fixtures::notes;

fn lacks(name: &str) -> Answer {
    Answer::Lacks(PermissionName::parse(name).unwrap())
}

#[test]
fn an_explanation_names_the_rule_that_decides() {
    let rules = ["/a permission=a", "/a/b permission=b", "/open public", "POST /a second_factor"];
    let both = holder_of(&["a", "b", "use"]);
    let enrolled = Account { totp_step: Some(1), ..both.clone() };
    let banned = Account { disabled: true, ..both.clone() };
    for (account, method, rest, expected) in [
        (&ann(), "GET", "/a", (lacks("use"), None)),
        (&holder_of(&["b", "use"]), "GET", "/a/b", (lacks("a"), Some(0))),
        (&holder_of(&["use"]), "GET", "/a/../x#top", (lacks("a"), Some(0))),
        (&holder_of(&["use"]), "GET", "?to=/a", (Answer::Allowed, None)),
        (&both, "GET", "/a/b/c", (Answer::Allowed, Some(1))),
        (&both, "post", "/a", (Answer::AfterEnrolling, Some(3))),
        (&enrolled, "POST", "/a", (Answer::WithSecondFactor, Some(3))),
        (&banned, "GET", "/a", (Answer::Barred(Bar::Disabled), None)),
        (&banned, "GET", "/open", (Answer::Public, Some(2))),
    ] {
        let url = format!("https://notes.example.com{rest}");
        let question = Question::parse(&url, &Some(method.into()), &None).unwrap();
        let has_factor = account.has_second_factor();
        let said = Explanation::of(
            notes("use", &rules),
            account,
            has_factor,
            &question,
            &Policy::default(),
        );
        assert_eq!((said.answer, said.rule), expected, "{method} {rest}");
    }
}

#[test]
fn a_path_will_do_only_with_an_application() {
    assert!(Question::parse("/a", &None, &Some("notes".into())).is_ok());
    assert_eq!(Question::parse("/a", &None, &None), Err(FieldRule::PathAlone.broken().at("url")));
    for url in ["notes.example.com/a", "ftp://notes.example.com/a"] {
        assert_eq!(Question::parse(url, &None, &None), Err(FieldRule::WebUrl.broken().at("url")));
    }
}
