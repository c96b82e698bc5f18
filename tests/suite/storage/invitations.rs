use chrono::TimeDelta;
use doorward_domain::Window;
use doorward_domain::internal::{Delivery, Invitation, InvitationStore, Inviter};
use doorward_domain::mail::MailStatus;

use super::*;

on_both_engines!(
    an_invitation_is_found_as_it_was_saved,
    an_address_has_one_invitation_however_it_is_spelled,
    invitations_are_listed_newest_first,
    an_invitation_goes_with_its_inviter,
    a_deleted_role_goes_from_an_invitation,
    the_mail_that_has_been_due_longest_is_next,
    a_delivery_is_replaced_only_while_it_is_unchanged,
    the_purge_takes_an_invitation_a_month_after_it_expired,
);

fn invitation(email: &str) -> Invitation {
    Invitation {
        id: Uuid::new_v4(),
        email: Email::parse(email).unwrap(),
        roles: Vec::new(),
        inviter: Inviter::Operator,
        link: Uuid::new_v4(),
        expires_at: NOW,
        delivery: Delivery {
            status: MailStatus::Queued,
            attempts: 0,
            last_error: None,
            queued_at: NOW,
            due_at: NOW,
        },
    }
}

impl Fixture {
    fn invitations<T>(&self, work: impl FnOnce(&dyn InvitationStore) -> T) -> T {
        self.write(|tx| work(tx.invitations().unwrap()))
    }

    fn invited(&self, invitation: Invitation) -> Invitation {
        self.invitations(|store| store.insert(&invitation)).unwrap();
        invitation
    }

    fn stored(&self, invitation: &Invitation) -> Option<Invitation> {
        self.invitations(|store| store.find(invitation.id)).unwrap()
    }
}

fn an_invitation_is_found_as_it_was_saved(engine: Engine) {
    let fixture = Fixture::new(engine);
    let owner = fixture.saved("admin@example.com").id;
    let roles = fixture.write(|tx| tx.roles().all()).unwrap();
    let inviters =
        [Inviter::Operator, Inviter::Account(owner), Inviter::Key { owner, key: Uuid::new_v4() }];
    for (index, inviter) in inviters.into_iter().enumerate() {
        let draft = invitation(&format!("Ann{index}@example.com"));
        let saved = fixture.invited(Invitation { inviter, roles: roles.clone(), ..draft });
        let respelled = Email::parse(&format!("aNN{index}@EXAMPLE.com")).unwrap();
        let found = fixture.invitations(|store| {
            [store.find(saved.id), store.by_link(saved.link), store.by_email(&respelled)]
        });
        for each in found {
            assert_eq!(each.unwrap().as_ref(), Some(&saved));
        }
    }
}

fn an_address_has_one_invitation_however_it_is_spelled(engine: Engine) {
    let fixture = Fixture::new(engine);
    fixture.invited(invitation("ann@example.com"));
    let tx = fixture.store.begin().unwrap();
    assert!(tx.invitations().unwrap().insert(&invitation("ANN@example.com")).is_err());
}

fn invitations_are_listed_newest_first(engine: Engine) {
    let fixture = Fixture::new(engine);
    let [ann, bob, cat] = ["ann", "bob", "cat"]
        .map(|name| fixture.invited(invitation(&format!("{name}@example.com"))));
    let first = fixture.invitations(|store| store.list(Window::page(1, 2))).unwrap();
    assert_eq!((first.items, first.total), (vec![cat, bob], Some(3)));
    let rest = fixture.invitations(|store| store.list(Window::batch(first.next, 2))).unwrap();
    assert_eq!((rest.items, rest.next), (vec![ann], None));
}

fn an_invitation_goes_with_its_inviter(engine: Engine) {
    let fixture = Fixture::new(engine);
    let owner = fixture.saved("admin@example.com").id;
    let own = Invitation { inviter: Inviter::Account(owner), ..invitation("ann@example.com") };
    let own = fixture.invited(own);
    let operators = fixture.invited(invitation("bob@example.com"));
    fixture.write(|tx| tx.accounts().delete(owner)).unwrap();
    assert_eq!([fixture.stored(&own), fixture.stored(&operators)], [None, Some(operators)]);
}

fn a_deleted_role_goes_from_an_invitation(engine: Engine) {
    let fixture = Fixture::new(engine);
    let mut roles = fixture.write(|tx| tx.roles().all()).unwrap();
    let saved =
        fixture.invited(Invitation { roles: roles.clone(), ..invitation("ann@example.com") });
    let deleted = roles.pop().unwrap();
    fixture.write(|tx| tx.roles().delete(deleted.id, roles[0].id)).unwrap();
    assert_eq!(fixture.stored(&saved).unwrap().roles, roles);
}

fn the_mail_that_has_been_due_longest_is_next(engine: Engine) {
    let fixture = Fixture::new(engine);
    let due = |email, minutes, status| {
        let mut draft = invitation(email);
        draft.delivery.due_at = NOW + TimeDelta::minutes(minutes);
        draft.delivery.status = status;
        fixture.invited(draft)
    };
    due("sent@example.com", 0, MailStatus::Sent);
    due("later@example.com", 2, MailStatus::Queued);
    let sooner = due("sooner@example.com", 1, MailStatus::Queued);
    let next = |minutes| {
        fixture.invitations(|store| store.next_due(NOW + TimeDelta::minutes(minutes))).unwrap()
    };
    assert_eq!([next(0), next(1), next(5)], [None, Some(sooner.clone()), Some(sooner)]);
}

fn a_delivery_is_replaced_only_while_it_is_unchanged(engine: Engine) {
    let fixture = Fixture::new(engine);
    let old = fixture.invited(invitation("ann@example.com"));
    let mut new = old.clone();
    new.delivery.attempts = 1;
    new.delivery.last_error = Some("busy".into());
    let other_link = Invitation { link: Uuid::new_v4(), ..old.clone() };
    let replace = |old| fixture.invitations(|store| store.replace_delivery(old, &new)).unwrap();
    assert_eq!([&other_link, &old, &old].map(replace), [false, true, false]);
    assert_eq!(fixture.stored(&old), Some(new));
}

fn the_purge_takes_an_invitation_a_month_after_it_expired(engine: Engine) {
    let fixture = Fixture::new(engine);
    let saved = fixture.invited(invitation("ann@example.com"));
    let survives = |days| {
        fixture.write(|tx| tx.upkeep().purge_expired(NOW + TimeDelta::days(days))).unwrap();
        fixture.stored(&saved).is_some()
    };
    assert_eq!([29, 30].map(survives), [true, false]);
}
