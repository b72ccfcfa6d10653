//! Each colour's change from one line to the next, which is what the searches match.

#[derive(Default)]
pub struct LineChanges {
    previous: Option<[Vec<f32>; 3]>,
}

impl LineChanges {
    /// Takes the light of the next line. The first has no change.
    pub fn next(&mut self, mut line: [Vec<f32>; 3]) -> Option<[Vec<f32>; 3]> {
        // The root evens out shot noise, and keeps highlights from outweighing all else.
        for colour in &mut line {
            colour.iter_mut().for_each(|level| *level = (*level + 0.02).max(0.0).sqrt());
        }
        let mut changes = self.previous.replace(line.clone())?;
        for (changes, levels) in changes.iter_mut().zip(&line) {
            changes.iter_mut().zip(levels).for_each(|(change, level)| *change = level - *change);
        }
        Some(changes)
    }
}
