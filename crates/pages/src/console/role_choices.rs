use doorward_domain::Window;
use doorward_texts::{Text, text};
use doorward_web::Outcome;

use crate::browser::Viewer;
use crate::form::Field;

/// A checkbox for each role.
pub(super) async fn field(viewer: &Viewer) -> Outcome<Field> {
    let roles = viewer.run(|d, caller| d.roles(caller, Window::ALL)).await?;
    let choices = roles.map(|role| (role.name.to_string(), Text::verbatim(role.description))).items;
    Ok(Field::checkboxes("roles", text!("account-roles"), choices))
}
