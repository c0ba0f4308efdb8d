use super::Plot;
use super::text::{inert, rounded};

/// Fewer digits than a float has, so that tables do not depend on a platform's last bit.
const DIGITS: usize = 9;

/// The points of a plot as CSV: the series, x, y, and the half-width of y's 95% confidence
/// interval, which is empty for a single sample.
pub fn csv(plot: &Plot) -> String {
    let header = ["series", &plot.x.label, &plot.y.label, "95% margin"].map(inert);
    let rows = plot.series.iter().flat_map(|series| {
        series.points.iter().map(|point| {
            let x = plot.x.category(point.x).map_or_else(|| rounded(point.x, DIGITS), inert);
            let margin = point.margin.map_or_else(String::new, |margin| rounded(margin, 3));
            [inert(&series.name), x, rounded(point.y, DIGITS), margin]
        })
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header].into_iter().chain(rows) {
        writer.write_record(row).expect("rows of one width can be written to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

#[cfg(test)]
mod tests {
    use crate::{Axis, Plot, Series};

    #[test]
    fn no_name_is_a_formula() {
        let plot = Plot::new("", Axis::categories("@x", ["+a"]), Axis::linear("y"))
            .with([Series::new("=b", [(0.0, -1.0)])]);
        assert_eq!(super::csv(&plot), "series,'@x,y,95% margin\n'=b,'+a,-1,\n");
    }
}
