use crate::harness::*;
use crate::provider::Stage;
use crate::provider::party::*;

const FORM_POST: (&str, &str) = ("response_mode", "form_post");

on_both_engines!(a_code_is_posted, an_error_is_posted_too);

fn a_code_is_posted(engine: Engine) {
    let Stage { world, notes, mut tab, .. } = Stage::new(&engine);
    let page = tab.open(&notes.request(&[FORM_POST, ("state", r#""><script>"#)])).page();
    page.shows(200, &format!(r#"method="post" action="{CALLBACK}""#));
    assert_eq!(
        [page.field("iss"), page.field("state")],
        [&*world.base, "&#34;&#62;&#60;script&#62;"]
    );
    assert_eq!(page.header("cache-control"), "no-store");
    notes.redeem(&page.field("code"), &[]).is(200);
}

fn an_error_is_posted_too(engine: Engine) {
    let Stage { world, notes, .. } = Stage::new(&engine);
    for (change, error) in
        [(("prompt", "none"), "login_required"), (("response_type", ""), "invalid_request")]
    {
        let mut tab = Tab::new(&world);
        let page = tab.open(&notes.request(&[FORM_POST, change])).page();
        page.shows(200, &format!(r#"method="post" action="{CALLBACK}""#));
        assert_eq!([page.field("error"), page.field("state")], [error, "the state"]);
    }
}
