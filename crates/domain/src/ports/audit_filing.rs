use crate::model::audit::Misfiling;
use crate::ports::Stored;

/// How the log is filed: what lists and counts depend on, and no MAC covers.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait FilingStore {
    /// The first thing that makes a list or a count of the log differ from the entries themselves.
    fn first_misfiling(&self) -> Stored<Option<Misfiling>>;
}
