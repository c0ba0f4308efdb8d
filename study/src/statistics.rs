//! Means with confidence intervals.

use serde::{Deserialize, Serialize};

/// A sample mean, and the half-width of its 95% confidence interval by Student's t.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The half-width; `None` for a single sample.
    pub margin: Option<f64>,
}

impl Estimate {
    /// The estimate from independent samples; `None` if there are none.
    pub fn of(samples: &[f64]) -> Option<Self> {
        let (freedom, count) = (samples.len().checked_sub(1)?, samples.len() as f64);
        let mean = samples.iter().sum::<f64>() / count;
        let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
        let margin = (freedom > 0 && mean.is_finite())
            .then(|| t_quantile(freedom) * (squares / freedom as f64 / count).sqrt());
        Some(Self { mean, margin })
    }
}

/// The 97.5% quantile of Student's t, to three decimals: a table, then Fisher's expansion.
fn t_quantile(freedom: usize) -> f64 {
    const FEW: [f64; 9] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];
    let n = freedom as f64;
    let expansion = 1.959_964 + (2.372_27 + (2.822_5 + 2.555_85 / n) / n) / n;
    FEW.get(freedom - 1).copied().unwrap_or(expansion)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn margins_match_the_tables() {
        let estimate = Estimate::of(&[1.0, 2.0, 3.0]).unwrap();
        assert_eq!(estimate.mean, 2.0);
        assert!((estimate.margin.unwrap() - 2.484).abs() < 1e-3);
        assert!((t_quantile(10) - 2.228).abs() < 1e-3 && (t_quantile(60) - 2.0).abs() < 1e-3);
        assert_eq!(Estimate::of(&[5.0]).unwrap().margin, None);
        assert_eq!(Estimate::of(&[]), None);
    }
}
