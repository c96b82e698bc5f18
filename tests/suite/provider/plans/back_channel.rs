use super::logout::request;
use crate::harness::receiver::Receiver;
use crate::harness::*;
use crate::provider::Stage;
use crate::provider::party::*;

on_both_engines!(a_logout_at_one_application_posts_a_signed_token_to_each);

fn a_logout_at_one_application_posts_a_signed_token_to_each(engine: Engine) {
    let receivers = [Receiver::start(200), Receiver::start(204)];
    let uri = |number: usize| json!({"backchannel_logout_uri": format!("{}/logout", receivers[number].url)});
    let Stage { world, notes, ann, mut tab } = Stage::with(&engine, uri(0));
    let parties = [notes, Party::add(&world, "Wiki", uri(1))];
    let tokens = parties.each_ref().map(|party| party.tokens(&mut tab, &[("nonce", "n-1")]));
    parties[0].tokens(&mut tab, &[]);
    tab.open(&request(&[("id_token_hint", &tokens[0].text("id_token"))]));

    for ((party, receiver), tokens) in parties.iter().zip(&receivers).zip(&tokens) {
        let received = receiver.wait_for(1);
        assert!(received.head.starts_with("post /logout "), "{}", received.head);
        assert!(received.head.contains("content-type: application/x-www-form-urlencoded"));
        let claims = party.verified(received.body.strip_prefix("logout_token=").unwrap());
        let now = world.home.now();
        claims.has(json!({
            "header": {"alg": "RS256", "typ": "logout+jwt"}, "iss": world.base, "aud": party.id, "iat": now,
            "exp": now + 120, "sub": ann.uuid, "sid": party.id_token(tokens).text("sid"),
            "events": {"http://schemas.openid.net/event/backchannel-logout": {}},
        }));
        assert!(claims["jti"].is_string() && claims.get("nonce").is_none(), "{claims}");
    }
    assert_eq!(world.home.sql().count("logout_notices"), 2, "one for each application");
}
