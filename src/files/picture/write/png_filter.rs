//! PNG's filters, which store each byte as its difference from a prediction.

/// Bytes of a band on which the filters are tried, in a few stretches along one row.
const TRIAL_BYTES: usize = 512;
const TRIAL_STRETCHES: usize = 8;

/// Paeth's filter is left out: it is slower, and noise makes it no better than these.
#[derive(Clone, Copy)]
enum Filter {
    Left = 1,
    Above = 2,
    Average = 3,
}

impl Filter {
    /// Appends the differences of `here`. The other slices are at least as long.
    fn append(self, here: &[u8], left: &[u8], above: &[u8], into: &mut Vec<u8>) {
        let minus = |(here, &predicted): (&u8, &u8)| here.wrapping_sub(predicted);
        match self {
            Self::Left => into.extend(here.iter().zip(left).map(minus)),
            Self::Above => into.extend(here.iter().zip(above).map(minus)),
            Self::Average => into.extend(
                (here.iter().zip(left).zip(above))
                    .map(|((here, &left), &above)| here.wrapping_sub(left.midpoint(above))),
            ),
        }
    }

    /// About how many bits this filter leaves of some stretches of a row.
    fn cost(self, above: &[u8], row: &[u8], pixel_bytes: usize, trial: &mut Vec<u8>) -> f32 {
        trial.clear();
        let step = (row.len() / TRIAL_STRETCHES).max(TRIAL_BYTES);
        for start in (pixel_bytes..row.len()).step_by(step) {
            let here = &row[start..row.len().min(start + TRIAL_BYTES)];
            self.append(here, &row[start - pixel_bytes..], &above[start..], trial);
        }
        let mut counts = [0.0f32; 256];
        trial.iter().for_each(|&byte| counts[usize::from(byte)] += 1.0);
        let used = counts.iter().filter(|&&count| count > 0.0);
        used.map(|count| count * (trial.len() as f32 / count).log2()).sum()
    }
}

/// Replaces `into` with each row's filter type and differences. One filter serves all the rows.
pub fn filter_rows(above: &[u8], rows: &[u8], pixel_bytes: usize, into: &mut Vec<u8>) {
    let rows = rows.chunks_exact(above.len());
    let pairs = [above].into_iter().chain(rows.clone()).zip(rows.clone());
    let (trial_above, trial_row) = pairs.clone().nth(rows.len() / 2).unwrap_or((above, above));
    let costs = [Filter::Left, Filter::Above, Filter::Average]
        .map(|filter| (filter, filter.cost(trial_above, trial_row, pixel_bytes, into)));
    let best = costs.iter().min_by(|one, other| one.1.total_cmp(&other.1));
    let filter = best.map_or(Filter::Left, |&(filter, _)| filter);

    into.clear();
    for (above, row) in pairs {
        into.push(filter as u8);
        let (first, rest) = row.split_at(pixel_bytes);
        // Left of the picture, filters see zeros.
        filter.append(first, &[0; 8], above, into);
        filter.append(rest, row, &above[pixel_bytes..], into);
    }
}
