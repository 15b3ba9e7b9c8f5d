//! Dates that are written as numbers, and would otherwise pass for a column of data.

use super::cell::Cell;
use std::ops::Range;

const YEARS: Range<u32> = 1900..2100;

const MONTHS: &str = "january february march april may june july august september october november december";

/// Headers under which any number is a date.
const DATES: &[&str] = &["date", "dates", "datetime", "timestamp", "datum", "fecha", "yyyymm", "yyyymmdd"];

/// Headers under which a small number counts the rows, and stays data.
const PERIODS: &[&str] = &["day", "week", "month", "quarter", "period"];

/// Headers under which only a Unix time is a date.
const CLOCKS: &[&str] = &["time", "ts", "epoch", "unix", "unixtime"];

/// Whether a column of numbers under this header holds dates.
pub(super) fn holds_dates<'a>(name: &str, cells: impl Iterator<Item = Cell<'a>> + Clone) -> bool {
    let words = words(name);
    let ends_in = |among: &[&str]| words.last().is_some_and(|word| among.contains(&word.as_str()));
    let has = |among: &[&str]| words.iter().any(|word| among.contains(&word.as_str()));
    // `Sales to date` and `units/day` head amounts.
    let is_running_total = matches!(&words[..], [_, .., to, _] if to == "to");
    let is_amount = is_running_total || has(&["per"]) || name.contains('/') && ends_in(PERIODS);
    let is_clock = has(CLOCKS) && cells.clone().all(is_unix_time);
    let is_named = is_clock || ends_in(DATES) || (has(DATES) || ends_in(PERIODS)) && cells.clone().all(is_stamp);
    let texts = cells.clone().map(|cell| cell.text);
    let is_ordered = || texts.clone().is_sorted() || texts.clone().is_sorted_by(|a, b| a >= b);
    let is_calendar = || texts.clone().all(is_day) || texts.clone().all(is_month) && is_ordered();
    is_named && !is_amount || texts.clone().nth(1).is_some() && is_calendar()
}

/// A header's words in lower case; `TradeDate` is two.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    let words = spaced.split(|letter: char| !letter.is_alphabetic());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// A spreadsheet's count of days or anything longer, or a month such as `01.2024` or `2024.01`.
fn is_stamp(cell: Cell) -> bool {
    let is_pair = |(a, b)| is_month(&format!("{a}{b}")) || is_month(&format!("{b}{a}"));
    cell.is_digits() && cell.text.len() >= 5 || cell.text.split_once('.').is_some_and(is_pair)
}

/// Seconds or milliseconds since 1970, from 2001 on.
fn is_unix_time(cell: Cell) -> bool {
    cell.is_digits() && [10, 13].contains(&cell.text.len())
}

/// Like `202401`.
fn is_month(text: &str) -> bool {
    text.parse().is_ok_and(is_year_and_month)
}

/// Like `20240131`.
fn is_day(text: &str) -> bool {
    text.parse().is_ok_and(|day: u32| is_year_and_month(day / 100) && (1..=31).contains(&(day % 100)))
}

fn is_year_and_month(number: u32) -> bool {
    YEARS.contains(&(number / 100)) && (1..=12).contains(&(number % 100))
}

pub(super) fn is_year(text: &str) -> bool {
    text.parse().is_ok_and(|year| YEARS.contains(&year))
}

/// Whether a text starts with a day or a month, like `2024-01-31`, `1/31/24 10:00`, `2024Q1` or `31 Jan 2024`.
pub(super) fn is_written_date(text: &str) -> bool {
    let mut numbers = text.split(|letter: char| !letter.is_ascii_digit()).filter(|part| !part.is_empty());
    let is_month_name = |word: &String| word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(word));
    let has_month = || words(text).first().is_some_and(is_month_name);
    let count = numbers.clone().count();
    let is_numeric =
        text.starts_with(|letter: char| letter.is_ascii_digit()) && (count > 2 || count == 2 && numbers.any(is_year));
    is_numeric || count > 0 && has_month()
}

/// Whether a header says that its column tells the time.
pub(in crate::data) fn names_time(name: &str) -> bool {
    let is_temporal = |word: &str| [DATES, PERIODS, CLOCKS, &["year"]].iter().any(|among| among.contains(&word));
    words(name).last().is_some_and(|word| is_temporal(word))
}
