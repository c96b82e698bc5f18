//! Reading a pasted list, and which accounts an invitation may replace.

use crate::accounts::Account;
use crate::internal::InvitationRefusal::{HasAccount, HasBannedAccount, HasUnconfirmedAccount};
use crate::internal::Pasted;
use crate::internal::Provenance::{Change, ContestedSignUp, SignUp};
use crate::model::invitations::check_replaceable;
use crate::tests::decisions::fixtures::{ann, email};
use crate::{Policy, Problem};

fn addresses(text: &str) -> Vec<Result<String, String>> {
    let read = |it: Pasted| it.email.map(|email| email.to_string()).map_err(|_| it.text);
    Pasted::list(text).unwrap().into_iter().map(read).collect()
}

#[test]
fn a_list_is_read_as_mail_programs_and_spreadsheets_write_it() {
    for text in [
        "a@example.com\nb@example.com",
        "\u{FEFF}a@example.com\r\n\r\nb@example.com\r\n",
        "a@example.com, b@example.com,",
        "a@example.com\rBob <b@example.com>",
        "a@example.com\u{2028}Bob <b@example.com>",
        "'A@example.com' <a@example.com>; \"Bob @ work (b@example.com)\" <b@example.com>",
        "'a@example.com'; 'b@example.com'",
        "a@example.com;b@example.com",
        "a@example.com\tb@example.com",
        " a@example.com  b@example.com ",
        "Ann Lee <a@example.com>, \"Ray, Bob\" <b@example.com>",
        "<a@example.com> <b@example.com>",
        "\"a@example.com\",\"b@example.com\"",
        "mailto:a@example.com\nBob <mailto:b@example.com>",
    ] {
        assert_eq!(
            addresses(text),
            [Ok("a@example.com".into()), Ok("b@example.com".into())],
            "{text:?}"
        );
    }
}

#[test]
fn an_entry_that_is_no_address_is_kept_as_it_was_written() {
    assert_eq!(
        addresses("Ann Lee\nb@example.com"),
        [Err("Ann Lee".into()), Ok("b@example.com".into())]
    );
}

#[test]
fn an_address_in_the_name_of_another_is_not_passed_over() {
    for text in ["a@example.com Bob <b@example.com>", "\"Ann, a@example.com, Bob <b@example.com>"] {
        assert_eq!(addresses(text), [Err(text.into())]);
    }
}

#[test]
fn a_comma_typed_for_a_dot_invites_nobody_else() {
    assert_eq!(
        addresses("ann,lee@example.com,b@example.com"),
        [Err("ann,lee@example.com".into()), Ok("b@example.com".into())]
    );
}

#[test]
fn a_repeat_is_left_out_however_it_is_spelled() {
    let only = Pasted { text: "a@example.com".into(), email: Ok(email("a@example.com")) };
    assert_eq!(Pasted::list("a@example.com, Ann <A@EXAMPLE.com>"), Ok(vec![only]));
}

#[test]
fn a_list_of_nothing_is_refused() {
    for text in ["", " \n", ",;\t"] {
        assert_eq!(Pasted::list(text), Err(Problem::Empty), "{text:?}");
    }
}

#[test]
fn a_list_has_at_most_two_hundred_entries() {
    for (count, fits) in [(200, true), (201, false)] {
        let lines = Vec::from_iter((0..count).map(|n| format!("a{n}@example.com")));
        assert_eq!(Pasted::list(&lines.join("\n")).is_ok(), fits);
    }
}

#[test]
fn only_an_account_that_registered_itself_and_never_got_in_is_replaced() {
    let waiting = || Account { email_confirmed: false, admitted: false, ..ann() };
    for (holder, provenance, expected) in [
        (waiting(), Some(SignUp), Ok(())),
        (waiting(), Some(ContestedSignUp), Ok(())),
        (ann(), Some(SignUp), Err(HasAccount)),
        (Account { disabled: true, ..waiting() }, Some(SignUp), Err(HasBannedAccount)),
        (Account { admitted: true, ..waiting() }, Some(SignUp), Err(HasUnconfirmedAccount)),
        (waiting(), Some(Change), Err(HasUnconfirmedAccount)),
        (waiting(), None, Err(HasUnconfirmedAccount)),
    ] {
        assert_eq!(check_replaceable(&holder, provenance, &Policy::default()), expected);
    }
}
