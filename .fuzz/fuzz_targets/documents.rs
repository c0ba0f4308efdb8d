//! An instance, a solution and a certificate, with a NUL between them. Nothing may panic, and no
//! certificate that is accepted may rule out a solution that is feasible.

#![no_main]

use cdnopt_models::boxes::{Kpuflp, Rainbow};
use cdnopt_models::{Document, Problem, Rational, problem_name, read_solution};
use cdnopt_models::{
    bucket::Bucket, bundle::Bundle, cr_ss_sp::CrSsSp, maus::Maus, merging::Merging,
};
use cdnopt_verify::arguments;
use cdnopt_verify::certificate::{self, ArgumentCheck, no_argument};

fn check<P: Problem>([instance, solution, proof]: [&str; 3], argument: ArgumentCheck<P>) {
    let Ok(document) = Document::<P>::from_json(instance) else { return };
    let instance = &document.instance;
    let objective = read_solution::<P>(solution).ok().flatten().and_then(|solution| {
        let objective = instance.evaluate(&solution, &Rational::ZERO).ok()?;
        instance.details(&solution);
        Some(objective)
    });
    if let (Ok(proven), Some(objective)) =
        (certificate::check(instance, proof, argument), objective)
    {
        assert!(!proven.excludes(&objective, P::SENSE), "{proven} against {objective}");
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut parts = text.split('\0');
    let parts = [(); 3].map(|()| parts.next().unwrap_or(""));
    match problem_name(parts[0]).as_deref() {
        Ok(Kpuflp::NAME) => check::<Kpuflp>(parts, arguments::boxes::check),
        Ok(Rainbow::NAME) => check::<Rainbow>(parts, arguments::boxes::check),
        Ok(Maus::NAME) => check::<Maus>(parts, no_argument),
        Ok(Bundle::NAME) => check::<Bundle>(parts, arguments::bundle::check),
        Ok(CrSsSp::NAME) => check::<CrSsSp>(parts, arguments::cr_ss_sp::check),
        Ok(Bucket::NAME) => check::<Bucket>(parts, arguments::bucket::check),
        Ok(Merging::NAME) => check::<Merging>(parts, no_argument),
        _ => {}
    }
});
