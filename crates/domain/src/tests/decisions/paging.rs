//! Windows on a list, and the pages that they show.

use crate::{Page, Window};

fn page(items: &[i64], next: Option<i64>, total: Option<u64>) -> Page<i64> {
    Page { items: items.to_vec(), next, total }
}

#[test]
fn a_numbered_page_skips_those_before_it_and_is_counted() {
    let most = u64::from(u32::MAX);
    for (number, limit, skip) in
        [(0, 10, 0), (1, 10, 0), (2, 10, 10), (3, 7, 14), (u32::MAX, u32::MAX, (most - 1) * most)]
    {
        assert_eq!(Window::page(number, limit), Window { after: None, skip, limit, counted: true });
    }
}

#[test]
fn a_row_beyond_the_limit_is_dropped_and_shows_that_there_is_a_next_page() {
    for (rows, items, next) in [
        (vec![], vec![], None),
        (vec![1], vec![1], None),
        (vec![1, 2], vec![1, 2], None),
        (vec![1, 2, 3], vec![1, 2], Some(20)),
    ] {
        let made = Page::of(rows, Window::batch(None, 2), Some(9), |row| row * 10);
        assert_eq!(made, page(&items, next, Some(9)));
    }
}

#[test]
fn a_list_in_memory_is_cut_by_number_or_by_cursor() {
    for (window, expected) in [
        (Window::ALL, page(&[10, 20, 30, 40, 50], None, None)),
        (Window::page(1, 2), page(&[10, 20], Some(20), Some(5))),
        (Window::page(2, 2), page(&[30, 40], Some(40), Some(5))),
        (Window::page(3, 2), page(&[50], None, Some(5))),
        (Window::page(4, 2), page(&[], None, Some(5))),
        (Window::batch(Some(19), 2), page(&[20, 30], Some(30), None)),
        (Window::batch(Some(20), 2), page(&[30, 40], Some(40), None)),
        (Window::batch(Some(30), 2), page(&[40, 50], None, None)),
        (Window::batch(Some(50), 2), page(&[], None, None)),
        (Window { after: Some(10), ..Window::page(2, 2) }, page(&[40, 50], None, Some(5))),
    ] {
        assert_eq!(
            Page::cut(vec![10, 20, 30, 40, 50], window, |item| *item),
            expected,
            "{window:?}"
        );
    }
}

#[test]
fn a_converted_page_keeps_its_cursor_and_total() {
    assert_eq!(
        page(&[1, 2], Some(2), Some(5)).map(|item| -item),
        page(&[-1, -2], Some(2), Some(5))
    );
}
