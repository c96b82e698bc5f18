//! What is known about a table's columns before its file is read.

use doorward_domain::Problem;

use super::dates::DateOrder;

/// A field, as the domain's errors name it, and the headers that mean it: in lower case, with
/// nothing but letters and digits. Where a field has several entries, the first with a value counts.
pub(crate) type Column = (&'static str, &'static [&'static str]);

/// The columns that one kind of table can have.
#[derive(Clone, Default)]
pub(crate) struct Schema {
    /// The first that names a header counts.
    pub(crate) columns: Vec<Column>,
    /// Further fields, for columns that the operator maps.
    pub(crate) mappable: &'static [Column],
    /// How the headers start that seem to decide access, and are known not to.
    pub(crate) harmless: &'static [&'static str],
    /// Headers that do seem to, in this kind of table alone.
    pub(crate) suspect: &'static [&'static str],
    /// A file must have one field from each of these groups.
    pub(crate) required: &'static [&'static [&'static str]],
}

/// What the operator says about a file's columns.
#[derive(Debug, Clone, Default)]
pub struct ColumnChoices {
    /// A column, and the field that it means.
    pub map: Vec<(String, String)>,
    pub ignore: Vec<String>,
    pub date_order: Option<DateOrder>,
}

impl ColumnChoices {
    /// Reads `COLUMN=FIELD`.
    pub fn parse_mapping(text: &str) -> Result<(String, String), Problem> {
        let (column, field) =
            text.rsplit_once('=').ok_or(Problem::rule("expected COLUMN=FIELD"))?;
        Ok((column.trim().into(), field.trim().into()))
    }
}
