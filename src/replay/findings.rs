//! What the corrections found in the picture.

/// Each is present if it was measured.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// For each tap, as `tap-delay` takes them.
    pub tap_delay: Option<Vec<f64>>,
    /// For red, green and blue, as `shift-px` takes them.
    pub shift_px: Option<[f64; 3]>,
    /// The root mean square of the stripes that were taken out.
    pub stripes_percent: Option<f64>,
    /// The gains of `auto-levels`: for red, green and blue, or one for grey.
    pub level_gains: Option<Vec<f64>>,
}

impl Findings {
    /// A line for each.
    pub fn remarks(&self) -> Vec<String> {
        let list = |numbers: &[f64], digits: usize| {
            let numbers: Vec<_> = numbers.iter().map(|it| format!("{it:.digits$}")).collect();
            numbers.join(",")
        };
        let levels = |gains: &Vec<f64>| match gains[..] {
            [red, green, blue] => {
                format!(
                    "auto-levels multiplied red by {red:.3}, green by {green:.3} and blue by {blue:.3}"
                )
            }
            _ => format!("auto-levels multiplied the picture by {}", list(gains, 3)),
        };
        let remarks = [
            self.tap_delay.as_ref().map(|it| format!("measured tap-delay = {} lines", list(it, 2))),
            self.shift_px.map(|it| format!("measured shift-px = {}", list(&it, 2))),
            self.stripes_percent.map(|it| format!("destripe took out stripes of {it:.2} % rms")),
            self.level_gains.as_ref().map(levels),
        ];
        remarks.into_iter().flatten().collect()
    }
}
