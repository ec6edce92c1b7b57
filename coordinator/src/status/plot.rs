//! A job's history as inline SVG. It holds numbers and fixed words alone.

use crate::history::History;

/// The corners of the area inside the axes.
const LEFT: f64 = 62.0;
const RIGHT: f64 = 440.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 150.0;

fn across(share: f64) -> f64 {
    LEFT + share * (RIGHT - LEFT)
}

fn up(share: f64) -> f64 {
    BOTTOM - share * (BOTTOM - TOP)
}

/// Ticks are given by their share of an axis.
fn figure(caption: &str, xs: &[(f64, u64)], ys: &[(f64, String)], marks: &str) -> String {
    let x_tick = |&(share, label): &(f64, u64)| {
        format!(
            "<text x='{:.1}' y='{}' text-anchor='middle'>{label}</text>",
            across(share),
            BOTTOM + 16.0
        )
    };
    let y_tick = |(share, label): &(f64, String)| {
        let (x, y) = (LEFT - 6.0, up(*share));
        format!(
            "<path class='grid' d='M{LEFT} {y:.1}H{RIGHT}'/><text x='{x}' y='{:.1}' text-anchor='end'>{label}</text>",
            y + 4.0
        )
    };
    let ticks: String = xs.iter().map(x_tick).chain(ys.iter().map(y_tick)).collect();
    format!(
        "<figure><figcaption>{caption}</figcaption><svg viewBox='0 0 460 172' role='img'>{ticks}{marks}</svg></figure>"
    )
}

fn matrices(history: &History) -> Option<String> {
    let largest = history.matrices.values().flatten().max()?;
    let (decades, count) = (largest.checked_ilog10().unwrap_or(0) + 1, history.matrices.len());
    let (width, mut bars) = ((RIGHT - LEFT) / count as f64 * 0.4, String::new());
    let middle = |index: usize| (index as f64 + 0.5) / count as f64;
    for (index, (degree, sizes)) in history.matrices.iter().enumerate() {
        for (shift, class, size) in [(-width, "rows", sizes[0]), (0.0, "columns", sizes[1])] {
            let (x, y) = (
                across(middle(index)) + shift,
                up((size.max(1) as f64).log10() / f64::from(decades)),
            );
            bars += &format!(
                "<rect class='{class}' x='{x:.2}' y='{y:.1}' width='{width:.2}' height='{:.1}'>\
                 <title>degree {degree}: {size} {class}</title></rect>",
                BOTTOM - y
            );
        }
    }
    let xs = history.matrices.keys().enumerate().step_by(count.div_ceil(10));
    let xs: Vec<_> = xs.map(|(index, &degree)| (middle(index), degree)).collect();
    let ys = (0..=decades)
        .map(|power| (f64::from(power) / f64::from(decades), 10u128.pow(power).to_string()));
    let caption =
        "Largest matrix by degree: <b class='rows'>rows</b> and <b class='columns'>columns</b>";
    Some(figure(caption, &xs, &ys.collect::<Vec<_>>(), &bars))
}

fn lifting(history: &History) -> Option<String> {
    let last = history.lifting.last()?.primes.max(1);
    let step = |point: &staircase_proto::Lifting| {
        let share = point.done as f64 / point.total.max(1) as f64;
        format!("H{:.1}V{:.1}", across(point.primes as f64 / last as f64), up(share))
    };
    let line = format!(
        "<path class='line' d='M{LEFT} {BOTTOM}{}'/>",
        history.lifting.iter().map(step).collect::<String>()
    );
    let xs = [0, 1, 2, 3, 4].map(|quarter| (quarter as f64 / 4.0, last / 4 * quarter));
    let ys =
        [0, 25, 50, 75, 100].map(|percent| (f64::from(percent) / 100.0, format!("{percent}%")));
    Some(figure("Coefficients recovered by number of primes", &xs, &ys, &line))
}

pub fn figures(history: &History) -> String {
    matrices(history).into_iter().chain(lifting(history)).collect()
}
