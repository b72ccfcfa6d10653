//! Help with a name that is not known.

/// Longer names are not typing mistakes, and would take long to compare.
const LONGEST_NAME: usize = 80;
const MOST_SUGGESTIONS: usize = 3;

/// "did you mean ...?" with the nearest of `known`, or a list of them all where none is near.
pub fn suggest(name: &str, known: &[&str]) -> String {
    let name: String = name.to_lowercase().chars().take(LONGEST_NAME).collect();
    let mut near: Vec<(usize, &str)> = known
        .iter()
        .filter_map(|&other| Some((distance(&name, &other.to_lowercase())?, other)))
        .collect();
    near.sort_by_key(|&(distance, _)| distance);
    match near.first() {
        Some(&(least, _)) => {
            let nearest = near.iter().filter(|&&(distance, _)| distance == least);
            let names: Vec<&str> = nearest.take(MOST_SUGGESTIONS).map(|&(_, name)| name).collect();
            format!("did you mean {}?", alternatives(&names))
        }
        None if known.is_empty() => "there are none".to_owned(),
        None => format!("use {}", alternatives(known)),
    }
}

/// The value whose name is `name` in any letter case.
pub(super) fn choose<T: Copy>(name: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let known: Vec<&str> = choices.iter().map(|&(known, _)| known).collect();
        format!("\"{name:.LONGEST_NAME$}\" is not known; {}", suggest(name, &known))
    })
}

/// The edits between two names, if one could be the other mistyped, or a part of it.
fn distance(name: &str, other: &str) -> Option<usize> {
    let edits = strsim::osa_distance(name, other);
    let is_part =
        name.len().min(other.len()) >= 3 && (other.contains(name) || name.contains(other));
    (edits <= other.len().div_ceil(4) || is_part).then_some(edits)
}

fn alternatives(names: &[&str]) -> String {
    let quoted: Vec<String> = names.iter().map(|name| format!("\"{name}\"")).collect();
    match quoted.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KEYS: [&str; 3] = ["optical-dpi", "length-mm", "width-mm"];

    #[test]
    fn a_slip_or_a_part_gets_the_nearest_name() {
        assert_eq!(suggest("lenght_mm", &KEYS), "did you mean \"length-mm\"?");
        assert_eq!(suggest("DPI", &KEYS), "did you mean \"optical-dpi\"?");
    }

    #[test]
    fn a_stranger_gets_every_name() {
        assert_eq!(suggest("zoom", &KEYS), "use \"optical-dpi\", \"length-mm\" or \"width-mm\"");
    }
}
