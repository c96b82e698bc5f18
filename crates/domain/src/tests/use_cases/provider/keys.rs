use super::*;

#[test]
fn keys_are_made_under_the_lock_when_first_needed_and_not_again() {
    let (_, journal) =
        scene().edit(|it| it.provider.keys.clear()).run(|d| d.provider_keys().published());
    let steps = [
        "lock secrets",
        "keep secret provider-key",
        "insert key new RS256",
        "keep secret provider-key",
        "insert key new ES256",
        "commit",
    ];
    assert_eq!(journal.steps, steps);
    let (keys, journal) = scene().run(|d| d.provider_keys().published());
    assert_eq!((keys.unwrap().len(), journal.steps.len()), (2, 0));
}

#[test]
fn a_rotation_replaces_both_keys_after_the_notice_unless_there_are_none() {
    let rotate = |scene: Scene| {
        scene.run(|d| d.provider_keys().rotate_after(TimeDelta::minutes(10)).unwrap())
    };
    let (keys, journal) = rotate(scene());
    assert_eq!(
        Vec::from_iter(keys.iter().map(|key| key.signs_from)),
        [NOW + TimeDelta::minutes(10); 2]
    );
    journal.includes(&["audit signing_key_rotated", "audit signing_key_rotated", "commit"]);
    assert_eq!(rotate(scene().edit(|it| it.provider.keys.clear())).0, []);
}

#[test]
fn the_purge_deletes_a_key_a_month_after_it_was_replaced() {
    let successor = provider_key("next", Algorithm::Rs256, NOW - TimeDelta::days(31));
    let (_, journal) =
        scene().edit(|it| it.provider.keys.push(successor)).run(|d| d.purge().unwrap());
    journal.includes(&["delete key rsa", "delete secret provider-key", "commit"]);
    journal.lacks("delete key ec");
}

#[test]
fn keys_can_be_made_only_where_there_are_signatures() {
    scene().edit(|it| it.provider.keys.clear()).run(|d| {
        let bare = crate::Doorward::new(d.ports.clone(), d.policy().clone());
        assert!(bare.provider_keys().published().is_err());
        let whole = bare.with_signatures(crate::tests::scene::provider::signatures());
        assert!(whole.provider_keys().published().is_ok());
    });
}
