//! Which column holds the ids, and where they begin.

use super::{kind::IdKind, rows::Row};

/// Words that a header of ids is made of.
const ID_WORDS: [&str; 12] = [
    "ids",
    "id",
    "uuid",
    "customers",
    "customer",
    "sessions",
    "session",
    "verification",
    "waldo",
    "veriff",
    "ai",
    "user",
];

pub struct Layout {
    pub column: usize,
    /// The rows before this are a title or a header.
    pub first_row: usize,
    pub header_is_a_guess: bool,
    /// One id a line, with no other column.
    pub is_plain_list: bool,
}

/// `Session ID`, `session_id` and `sessionId` are one name.
fn letters(cell: &str) -> String {
    cell.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

fn names_ids(cell: &str) -> bool {
    let name = letters(cell);
    !name.is_empty() && ID_WORDS.iter().fold(name, |rest, word| rest.replace(word, "")).is_empty()
}

pub fn find(rows: &[Row], kind: &IdKind, chosen: Option<&str>) -> Result<Layout, String> {
    if rows.is_empty() {
        return Ok(Layout {
            column: 0,
            first_row: 0,
            header_is_a_guess: false,
            is_plain_list: true,
        });
    }
    let has_id = |row: &Row| row.cells.iter().any(|cell| (kind.looks_right)(cell));
    let is_chosen = |cell: &str| {
        chosen.is_some_and(|name| name.parse::<usize>().is_err() && letters(name) == letters(cell))
    };
    // A title may stand above the header, but no id may.
    let may_be_id = |row: &Row| {
        has_id(row)
            || (row.filled().count() == 1
                && row.filled().all(|column| {
                    !row.cell(column).contains(' ')
                        && row.cell(column).contains(|c: char| c.is_ascii_digit())
                }))
    };
    let top = rows.iter().take(10).take_while(|row| !may_be_id(row)).count();
    let header = rows[..top]
        .iter()
        .rposition(|row| row.cells.iter().any(|cell| names_ids(cell) || is_chosen(cell)));
    let body = &rows[header.map_or(0, |header| header + 1)..];

    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let heading = |column: usize| header.map_or("", |header| rows[header].cell(column));
    let count = |column: usize, test: &dyn Fn(&str) -> bool| {
        body.iter().filter(|row| test(row.cell(column))).count()
    };
    let columns_where = |test: &dyn Fn(usize) -> bool| {
        (0..width).filter(|column| test(*column)).collect::<Vec<_>>()
    };
    let in_use = columns_where(&|column| {
        !heading(column).is_empty() || count(column, &|cell| !cell.is_empty()) * 2 > body.len()
    });
    let well_formed =
        columns_where(&|column| in_use.contains(&column) && count(column, &kind.looks_right) > 0);
    let named = columns_where(&|column| {
        names_ids(heading(column))
            && kind.names.iter().any(|name| letters(heading(column)).contains(name))
            && letters(heading(column)).contains("id")
    });
    let loosely_named = columns_where(&|column| names_ids(heading(column)));
    let describe = |columns: &[usize]| {
        let sample = &rows[header.unwrap_or(0)];
        columns
            .iter()
            .map(|column| format!("{} (`{}`)", column + 1, sample.cell(*column)))
            .collect::<Vec<_>>()
            .join(", ")
    };

    let column = match (
        chosen,
        in_use.as_slice(),
        named.as_slice(),
        well_formed.as_slice(),
        loosely_named.as_slice(),
    ) {
        (Some(name), ..) => match columns_where(&|column| {
            is_chosen(heading(column)) || name.parse() == Ok(column + 1)
        })
        .as_slice()
        {
            [only] => *only,
            _ => {
                return Err(format!(
                    "--column {name} does not pick out one column; the columns are {}",
                    describe(&in_use)
                ));
            }
        },
        (_, [only], ..)
        | (_, _, [only], [], _)
        | (_, _, [], [only], _)
        | (_, _, [], [], [only]) => *only,
        (_, _, [only], well_formed, _) if well_formed.contains(only) => *only,
        _ => {
            let likely =
                columns_where(&|column| named.contains(&column) || well_formed.contains(&column));
            let candidates = describe(if likely.len() > 1 { &likely } else { &in_use });
            return Err(format!(
                "the column of ids is ambiguous: it could be {candidates}; choose one with --column"
            ));
        }
    };

    // A header in other words shows by standing, digitless, above ids of the usual form.
    let is_words = |cell: &str| {
        cell.chars().all(|character| character.is_alphabetic() || " _.".contains(character))
    };
    let guessed = rows[..top].last().filter(|row| {
        header.is_none()
            && is_words(row.cell(column))
            && rows.get(top).is_some_and(has_id)
            && (top == 1 || in_use.len() > 1)
    });
    let first_row = header.map_or(if guessed.is_some() { top } else { 0 }, |header| header + 1);
    Ok(Layout {
        column,
        first_row,
        header_is_a_guess: guessed.is_some(),
        is_plain_list: in_use.len() == 1 && chosen.is_none(),
    })
}
