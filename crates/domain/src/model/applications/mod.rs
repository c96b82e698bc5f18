//! The applications that Doorward guards, and who may enter which part of each.

mod application;
mod client;
mod client_secret;
mod cookie_reach;
mod decision;

mod explanation;
mod groups;
mod names;
mod origins;
mod readings;
mod redirect_uri;
mod refusal;
mod repeats;
mod request;
mod rule;
mod rule_lines;
mod rule_path;
mod rules;

pub(crate) use application::check_holds_all;
pub use application::{Application, ApplicationChanges, MAX_APPLICATIONS, Outline, Saved};
pub use client::{Algorithm, Client, ClientChanges, GrantType, Registrar, Usage};
pub use client_secret::{ClientSecret, ClientSecrets, Overlap};
pub use cookie_reach::CookieReach;
pub use decision::{Decision, Verdict};
pub use explanation::{Answer, Explanation, Question};
pub(crate) use groups::Groups;
pub use names::{ApplicationName, ApplicationRef, Slug};
pub use origins::OriginPattern;
pub use redirect_uri::{NoticeUri, RedirectUri};
pub use refusal::{ApplicationRefusal, Managed};
pub(crate) use repeats::{Occurrence, Repeats};
pub use request::GuardedRequest;
pub use rule::{Demand, Effect, Rule, RuleFields};
pub use rule_path::RulePath;
pub use rules::Rules;
