use uuid::Uuid;

use super::{RESET, code_for, with_links};
use crate::accounts::Identity;
use crate::internal::{Destination, WayBack};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ann, email, new_password, origin, unverified_ann};
use crate::tokens::TokenKind;

fn notes() -> Destination {
    Destination::parse("https://notes.example.com/a").unwrap()
}

#[test]
fn each_mailed_link_keeps_the_destination_in_its_own_transaction() {
    let requests: [fn(WayBack); 3] = [
        |way| way.request_reset(&email("user2@example.com"), Some(&notes())).unwrap(),
        |way| way.request_verification(&email("user2@example.com"), Some(&notes())).unwrap(),
        |way| {
            let identity =
                Identity { email: Some(email("new@example.com")), ..Identity::default() };
            way.register(identity, &new_password(), Some(&notes())).unwrap();
        },
    ];
    for request in requests {
        let (_, journal) =
            Scene::with(&[&unverified_ann()]).run(|d| request(d.way_back(&origin())));
        journal.includes(&["lead on to https://notes.example.com/a", "commit"]);
    }
}

#[test]
fn only_the_links_own_code_gives_its_destination() {
    let mut scene = with_links(&ann());
    let of_link = scene.later.destinations.expect_of_link();
    of_link.returning(|link| Ok((link == Uuid::from_u128(RESET.1)).then(notes)));
    let (found, _) = scene.run(|d| {
        let codes = [
            (code_for(RESET), TokenKind::Reset),
            (code_for(RESET), TokenKind::Verify),
            ("a.b.c".into(), TokenKind::Reset),
        ];
        codes.map(|(code, kind)| d.way_back(&origin()).destination(&code, kind).unwrap())
    });
    assert_eq!(found, [Some(notes()), None, None]);
}
