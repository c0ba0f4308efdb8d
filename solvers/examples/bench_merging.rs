//! Times the exact method for `merging` on the paper's tree as the movies grow:
//! `cargo run --release -p cdnopt-solvers --example bench_merging`.

use std::io::{self, Write};
use std::time::Instant;

use cdnopt_corpus::generators::merging::GENERATOR;
use cdnopt_models::merging::Scheme;
use cdnopt_models::settings::Settings;
use cdnopt_solvers::Options;
use cdnopt_solvers::methods::merging::METHOD;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut out = io::stdout().lock();
    writeln!(out, "| Scheme | Ordered | Movies | Status | Seconds | µs a movie |")?;
    writeln!(out, "|---|---|---|---|---|---|")?;
    for scheme in Scheme::ALL {
        for (ordered, movies) in [(false, 500), (false, 5000), (true, 500), (true, 5000)] {
            let settings = Settings::new().with("preset", "paper").with("scheme", scheme);
            let settings = settings.with("ordered", ordered).with("movies", movies);
            let instance = GENERATOR.generate(&settings, None, 0)?;
            let start = Instant::now();
            let status = METHOD.solve(&instance, &Options::new())?.status();
            let seconds = start.elapsed().as_secs_f64();
            let each = 1e6 * seconds / f64::from(movies);
            writeln!(
                out,
                "| {scheme} | {ordered} | {movies} | {status} | {seconds:.4} | {each:.1} |"
            )?;
        }
    }
    Ok(())
}
