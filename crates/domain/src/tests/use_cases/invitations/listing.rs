//! What admins are shown of invitations.

use super::{INVITED, invitation, inviting};
use crate::Window;
use crate::access::{Caller, Denial};
use crate::accounts::Account;
use crate::internal::{Invitation, ListedInvitation, Standing};
use crate::mocks::{NOW, signed_in};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{admin, ann, email};

#[test]
fn the_list_says_who_invited_and_whether_the_invitation_still_holds() {
    for (inviter, invitation, standing) in [
        (admin(), invitation(), Standing::Pending),
        (admin(), Invitation { expires_at: NOW, ..invitation() }, Standing::Expired),
        (Account { disabled: true, ..admin() }, invitation(), Standing::Void),
    ] {
        let scene = Scene { invitations: vec![invitation.clone()], ..Scene::with(&[&inviter]) };
        let (page, _) =
            scene.run(|d| d.invitations().list(&Caller::operator(), Window::page(1, 10)));

        let invited_by = Some("user1@example.com".into());
        assert_eq!(page.unwrap().items, [ListedInvitation { invitation, invited_by, standing }]);
    }
}

#[test]
fn an_invitation_is_found_by_its_address() {
    for (address, expected) in [("USER2@example.com", Some(invitation())), ("a@example.com", None)]
    {
        let (found, _) = inviting(&[&admin()])
            .run(|d| d.invitations().of_address(&signed_in(&admin()), &email(address)));
        assert_eq!(found.unwrap().map(|it| it.invitation), expected);
    }
}

#[test]
fn seeing_invitations_takes_the_right_to_read_accounts() {
    let caller = signed_in(&ann());
    let (errors, _) = inviting(&[&ann()]).run(|d| {
        [
            d.invitations().list(&caller, Window::page(1, 10)).err(),
            d.invitations().of_address(&caller, &email(INVITED)).err(),
        ]
    });

    assert_eq!(errors.to_vec(), vec![Some(Denial::Lacks("users:read".into()).into()); 2]);
}
