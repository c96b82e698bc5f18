//! Properties of the readers, from a fixed seed.

use std::io::Read;

use chrono::DateTime;
use encoding_rs::UTF_8;
use proptest::prelude::*;

use super::InputFile;
use super::text::decode;
use crate::table::{dates, values};
use crate::{DateOrder, Layout, Rejects, Row};

fn rows(content: &str) -> Vec<Row> {
    let file = InputFile::of_upload("file", content.into(), None, u64::MAX).unwrap();
    file.rows(&Layout::for_accounts(None)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn a_refused_row_holds_no_formula() {
    let mut rejects = Rejects::new(Vec::new());
    rejects.write(&rows("email,a,b,c,d\n=1, +1,＝1,＠A1,1=1")[0], "why").unwrap();
    let written = String::from_utf8(rejects.into_inner()).unwrap();
    assert_eq!(written.lines().nth(1), Some("why,'=1,' +1,'＝1,'＠A1,1=1"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn line_endings_come_out_the_same_wherever_a_read_ends(lines in prop::collection::vec("\\PC{1,5}", 0..9), ending in "\r\n|\r|\n", split: prop::sample::Index) {
        let bytes = lines.join(&ending).into_bytes();
        let (head, tail) = bytes.split_at(split.index(bytes.len() + 1));
        prop_assert_eq!(std::io::read_to_string(decode(head.chain(tail), UTF_8)).unwrap(), lines.join("\n"));
    }

    #[test]
    fn cells_and_line_numbers_survive_any_text(notes in prop::collection::vec("[a\"',;=\n é]{0,6}", 1..6), gap in "\n{0,2}") {
        let mut content = String::from("email,note\n");
        let mut expected = Vec::new();
        for note in &notes {
            content.push_str(&gap);
            expected.push((content.matches('\n').count() as u64 + 1, vec!["a@b".to_owned(), note.clone()]));
            content.push_str(&format!("a@b,\"{}\"\n", note.replace('"', "\"\"")));
        }
        let read = rows(&content);
        prop_assert_eq!(Vec::from_iter(read.iter().map(|row| (row.line, row.cells.clone()))), expected);

        let mut rejects = Rejects::new(Vec::new());
        read.iter().try_for_each(|row| rejects.write(row, "why")).unwrap();
        let again = rows(&String::from_utf8(rejects.into_inner()).unwrap());
        prop_assert_eq!(Vec::from_iter(again.iter().map(|row| row.cells[2].clone())), notes);
    }

    #[test]
    fn json_gives_the_same_rows_in_every_layout(names in prop::collection::vec("[\\PC\\[\\]{}\",]{0,8}", 1..5)) {
        let objects = Vec::from_iter(names.iter().map(|name| serde_json::json!({"email": name})));
        let lines = Vec::from_iter(objects.iter().map(ToString::to_string)).join("\n");
        for content in [lines, format!("{:#}", serde_json::json!(objects)), serde_json::json!({"users": objects}).to_string()] {
            prop_assert_eq!(&Vec::from_iter(rows(&content).iter().map(|row| row.cells[0].clone())), &names);
        }
    }

    #[test]
    fn a_postgresql_array_gives_back_its_items(items in prop::collection::vec("[a,\"\\\\{} é]{0,5}", 0..5)) {
        let quoted = items.iter().map(|item| format!("\"{}\"", item.replace('\\', "\\\\").replace('"', "\\\"")));
        prop_assert_eq!(values::list(&format!("{{{}}}", Vec::from_iter(quoted).join(","))), Ok(items));
    }

    #[test]
    fn a_date_is_read_right_or_not_at_all(minutes in 2_000_000..50_000_000_i64) {
        let time = DateTime::from_timestamp(minutes * 60, 0).unwrap();
        for form in ["%+", "%F %T%.6f+00", "%Y/%m/%d %R", "%d.%m.%Y %R", "%-d %b %Y %R", "%B %-d, %Y %-I:%M %p", "%a, %d %b %Y %T GMT", "%s"] {
            prop_assert_eq!(dates::parse(&time.format(form).to_string(), None), Ok(time), "{}", form);
        }
        for (form, order) in [("%d/%m/%Y %R", DateOrder::DayFirst), ("%-m/%-d/%y %R", DateOrder::MonthFirst)] {
            let text = time.format(form).to_string();
            prop_assert_eq!(dates::parse(&text, Some(order)), Ok(time));
            prop_assert_eq!(dates::parse(&text, None).unwrap_or(time), time);
        }
    }
}
