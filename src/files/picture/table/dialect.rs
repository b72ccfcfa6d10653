//! What parts the numbers of a line.

/// With any separator but the comma, a comma is a decimal point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Semicolon,
    Tab,
    Comma,
    Spaces,
}

/// Quotes, and the brackets of a list that a script printed.
fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '"' | '\'' | '[' | ']')
}

impl Separator {
    /// The separator of a line of numbers.
    pub fn of(line: &str) -> Self {
        let line = line.trim_matches(|letter| is_padding(letter) || letter == ',' || letter == ';');
        // In "0,5 0,7" white space parts the numbers, but in "5, 7" it only follows the comma.
        let mut words = line.split_whitespace();
        let commas_are_points = words.clone().nth(1).is_some()
            && words.all(|word| !word.starts_with(',') && !word.ends_with(','));
        if line.contains(';') {
            Self::Semicolon
        } else if line.contains(',') && !commas_are_points {
            Self::Comma
        } else if line.contains('\t') && !line.contains(' ') && !line.contains("\t\t") {
            Self::Tab
        } else {
            Self::Spaces
        }
    }

    /// The cells of a line. Separators at its end add none.
    pub fn cells(self, line: &str) -> impl Iterator<Item = &str> {
        let separates = move |letter: char| match self {
            Self::Semicolon => letter == ';',
            Self::Tab => letter == '\t',
            Self::Comma => letter == ',',
            Self::Spaces => letter.is_whitespace(),
        };
        let mut is_quoted = false;
        line.trim_end_matches(|letter: char| letter.is_whitespace() || ",;".contains(letter))
            .split(move |letter| {
                is_quoted ^= letter == '"';
                !is_quoted && separates(letter)
            })
            .map(|cell| cell.trim_matches(is_padding))
            .filter(move |cell| self != Self::Spaces || !cell.is_empty())
    }
}

/// The number in a cell, which may be a NaN or infinite.
pub fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replacen(',', ".", 1).parse().ok())
}
