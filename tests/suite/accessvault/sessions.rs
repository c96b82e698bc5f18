use super::log_in;
use crate::harness::*;

on_both_engines!(
    a_refresh_token_works_once_and_a_late_repeat_ends_the_session,
    a_token_is_refused_where_it_does_not_belong,
    logout_revokes_both_tokens,
    an_access_token_lasts_an_hour_and_a_refresh_token_a_week,
);

fn refresh(world: &World, tokens: &Value) -> Response {
    world.bearer(&tokens.text("refresh_token")).post("/api/auth/refresh", Value::Null)
}

fn profile(world: &World, token: &str) -> u16 {
    world.bearer(token).get("/api/profile/").status
}

fn a_refresh_token_works_once_and_a_late_repeat_ends_the_session(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let first = log_in(&world, "admin1", PASSWORD).is(200);
    let second = refresh(&world, &first).is(200);
    refresh(&world, &first).is(401);
    assert_eq!(profile(&world, &second.text("access_token")), 200);
    world.home.advance(11);
    refresh(&world, &first).is(401);
    assert_eq!(
        (profile(&world, &second.text("access_token")), refresh(&world, &second).status),
        (401, 401)
    );
}

fn a_token_is_refused_where_it_does_not_belong(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let tokens = log_in(&world, "admin1", PASSWORD).is(200);
    assert_eq!(
        [profile(&world, "nonsense"), profile(&world, &tokens.text("refresh_token"))],
        [422, 422]
    );
    world.post("/auth/refresh", json!({"refresh_token": tokens["refresh_token"]})).is(401);
    assert_eq!(profile(&world, &tokens.text("access_token")), 200);
}

fn logout_revokes_both_tokens(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let tokens = log_in(&world, "admin1", PASSWORD).is(200);
    world.bearer(&tokens.text("access_token")).post("/api/auth/logout", Value::Null).is(200);
    assert_eq!(
        (profile(&world, &tokens.text("access_token")), refresh(&world, &tokens).status),
        (401, 401)
    );
}

fn an_access_token_lasts_an_hour_and_a_refresh_token_a_week(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let tokens = log_in(&world, "admin1", PASSWORD).is(200);
    world.home.advance(3600);
    assert_eq!(profile(&world, &tokens.text("access_token")), 422);
    world.home.advance(7 * 86_400 - 3600);
    refresh(&world, &tokens).is(422);
}
