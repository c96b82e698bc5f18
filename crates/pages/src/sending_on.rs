//! Sending a browser that needs no more proof straight on to its destination.

use doorward_texts::text;
use doorward_web::cookies;

use crate::browser::Viewer;
use crate::layout::{Html, Simple, redirect};
use crate::navigation::Link;

/// More than a few tabs that come back at once, and fewer than a browser follows.
const MAX_BOUNCES: u8 = 6;

/// The browser may have come for want of the gate's cookie, so it gets that again. If the cookie
/// cannot reach the application, it would go back and forth for ever, and is told why instead.
pub(crate) fn send_on(viewer: &Viewer, url: &str) -> Html {
    let config = &viewer.app.config;
    if viewer.bounces >= MAX_BOUNCES {
        let links = vec![Link::new(url, text!("loop-again"))];
        let body = Simple { lead: Some(text!("loop-lead")), links, ..Simple::default() };
        let mut response = viewer.simple_page(text!("loop-heading"), &body)?;
        cookies::set_bounces(&mut response, config, 0);
        return Ok(response);
    }
    let session = viewer.app.doorward.browser_sign_in(&viewer.origin).resume(viewer.caller())?;
    let mut response = redirect(url);
    cookies::set_session(&mut response, config, &session);
    cookies::set_bounces(&mut response, config, viewer.bounces + 1);
    Ok(response)
}
