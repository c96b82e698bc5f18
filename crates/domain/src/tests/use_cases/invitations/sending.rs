//! Mailing an invitation.

use super::{INVITED, LINK, invitation, token_for};
use crate::internal::Invitation;
use crate::mail::{MailError, MailStatus};
use crate::mocks::NOW;
use crate::ports::invitations::MockInvitationMailer;
use crate::tests::scene::Scene;

fn send(mailer: &MockInvitationMailer, claimed: &Invitation) -> MailStatus {
    Scene::with(&[]).run(|d| d.invitations().send(mailer, claimed)).0.delivery.status
}

#[test]
fn the_letter_has_the_links_token_and_says_how_long_it_works() {
    let mut mailer = MockInvitationMailer::new();
    let sent = mailer.expect_send_invitation().withf(|letter| {
        (letter.to.as_str(), letter.token.expose(), letter.lifetime.minutes())
            == (INVITED, &token_for(LINK), 7 * 24 * 60)
    });
    sent.once().return_const(Ok(()));

    assert_eq!(send(&mailer, &invitation()), MailStatus::Sent);
}

#[test]
fn a_letter_is_tried_again_unless_it_was_refused() {
    for (error, status) in [
        (MailError::Unavailable("busy".into()), MailStatus::Queued),
        (MailError::Refused("no such mailbox".into()), MailStatus::Failed),
    ] {
        let mut mailer = MockInvitationMailer::new();
        mailer.expect_send_invitation().return_const(Err(error));
        assert_eq!(send(&mailer, &invitation()), status);
    }
}

#[test]
fn an_expired_invitation_is_not_mailed() {
    let expired = Invitation { expires_at: NOW, ..invitation() };
    assert_eq!(send(&MockInvitationMailer::new(), &expired), MailStatus::Cancelled);
}
