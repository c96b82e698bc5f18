//! Changing a list by flags that add and flags that remove.

use doorward_domain::{Problem, Result};

/// To remove what is not there is an error, since whatever was meant would stay.
pub(super) fn edited<T: Clone + PartialEq + ToString>(
    list: &[T],
    removed: &[T],
    added: Vec<T>,
) -> Result<Vec<T>> {
    if let Some(absent) = removed.iter().find(|item| !list.contains(item)) {
        let problem = format!("the application does not have {}", absent.to_string());
        return Err(Problem::Rule(problem.into()).at("").into());
    }
    let mut list = Vec::from_iter(list.iter().filter(|item| !removed.contains(item)).cloned());
    for item in added {
        if !list.contains(&item) {
            list.push(item);
        }
    }
    Ok(list)
}
