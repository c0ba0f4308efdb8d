//! BUNDLE-DELIVERY on a network with its real sources and representations.

use cdnopt_models::bundle::{Bundle, share_sources};
use cdnopt_models::maus::Maus;

use crate::bundle::Reading;
use crate::{Answer, Failure, Heuristic};

const NOT_HOMOGENEOUS: &str = "it needs every link, and every edge server to value channels alike";

/// Joins the sources into one, runs the paper's algorithm, and shares the feeds among them.
pub const BUNDLE_DELIVERY: Heuristic<Maus> = Heuristic::new(
    "bundle-delivery",
    "The paper's algorithm for complete networks, with its feeds shared among the sources",
    |instance, _| {
        let bundle = Bundle::from_maus(instance);
        let bundle = bundle.ok_or_else(|| Failure::NotApplicable(NOT_HOMOGENEOUS.into()))?;
        Ok(Answer::new(share_sources(instance, &Reading::Corrected.deliver(&bundle))))
    },
)
.unless(|instance| Bundle::from_maus(instance).is_none().then_some(NOT_HOMOGENEOUS));
