//! Any bytes as an MPS, LP or `.sol` file. None may panic, and a model reads back from its JSON.

#![no_main]

use cdnopt_corpus::intake::Input;
use cdnopt_corpus::milp::{read_lp, read_mps, read_solution};
use cdnopt_models::milp::{Milp, Values};
use cdnopt_models::{Document, Problem, Rational};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(input) = Input::from_bytes("file", bytes.to_vec()) else { return };
    let _ = read_solution(&input);
    for (instance, _) in [read_mps(&input), read_lp(&input)].into_iter().flatten() {
        let again = Document::<Milp>::from_json(&Document::new(instance.clone()).to_json());
        assert_eq!(again.expect("it reads back").instance.data(), instance.data());
        let _ = instance.evaluate(&Values::default(), &Rational::new(1, 10));
    }
});
