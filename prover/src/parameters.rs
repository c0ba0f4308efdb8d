//! Every tolerance and budget of the prover.

use std::ops::RangeInclusive;
use std::time::Duration;

use cdnopt_models::linear::Model;

/// States each field once, with its documentation and its default.
macro_rules! parameters {
    ($($(#[doc = $doc:literal])+ $name:ident: $type:ty = $default:expr,)*) => {
        /// The tolerances and budgets of the prover.
        ///
        /// They decide how fast a proof is found, how long it is and how strong its bound, but never
        /// what counts as proved: the checker knows none of them. Objectives and rows are those of
        /// the scaled LP, and the *target* is the bound at which a node is pruned.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Parameters {
            $(
                $(#[doc = $doc])+
                #[doc = concat!("\n\nDefault: `", stringify!($default), "`.")]
                pub $name: $type,
            )*
        }

        impl Parameters {
            /// The values with which the benchmarks are measured.
            pub const DEFAULT: Self = Self { $($name: $default,)* };
        }
    };
}

parameters! {
    // The tree.

    /// A value this near to a whole number is not branched on.
    integrality_tolerance: f64 = 1e-7,
    /// An LP objective this near to the target, relatively, is worth an exact bound.
    pruning_tolerance: f64 = 1e-8,
    /// A whole LP solution is checked exactly unless it is this much, relatively, past the target.
    incumbent_tolerance: f64 = 1e-6,
    /// A value this near to a whole number is rounded to it in a candidate for the incumbent.
    rounding_tolerance: f64 = 1e-5,
    /// A continuous value of a candidate becomes the simplest fraction that is this near, relatively.
    fraction_tolerance: f64 = 1e-12,
    /// The search is depth-first while the open nodes have more rows and columns than this in all.
    /// That bounds its memory, and the work of closing them at a deadline.
    max_open_variables: usize = 3_000_000,
    /// But so many nodes may always be open.
    min_open_nodes: usize = 300,
    /// A plunge goes on within this share of the way from the least bound to the target.
    plunge_share: f64 = 0.3,
    /// Nodes within this share of that way tie for the least bound, and the newest is taken.
    best_bound_share: f64 = 1e-3,
    /// Beyond this depth plus two for each column, a plunge may be lost down an unbounded range.
    deep_plunge_depth: usize = 50,
    /// One in so many nodes of such a plunge is the oldest open node instead.
    deep_plunge_interval: u64 = 16,
    /// The search stops at this depth plus one for each column.
    max_extra_depth: usize = 2_000,
    /// With an unbounded relaxation and no point after so many nodes, one is sought by other means.
    nodes_before_point_search: u64 = 2_000,
    /// That search solves equations in integers exactly if they have up to so many columns.
    max_lattice_columns: usize = 100,
    /// Nodes of the branching on the solutions of those equations.
    max_lattice_nodes: u64 = 2_000,
    /// Up to so many rows times columns, the prover needs no other solver to find it a start.
    small_model_cells: usize = 200_000,
    /// Bytes of a proof that can be passed on and checked in a second, on a slow machine.
    checked_bytes_per_second: f64 = 30e6,
    /// About what a multiplier takes in a proof, with its row's index.
    bytes_per_multiplier: usize = 25,
    /// Bytes of a proof that stay in memory; the rest goes to a temporary file.
    proof_bytes_in_memory: usize = 16 << 20,
    /// A shorter proof is checked in no time, so it is not streamed.
    bytes_before_streaming: u64 = 1 << 20,
    /// The least size of a part of a streamed proof.
    streamed_part_bytes: usize = 1 << 16,
    /// Seconds between the log's lines on the progress of the tree.
    log_interval: f64 = 1.0,

    // Presolve and restarts.

    /// Up to so many rows times columns, presolve and cuts cost more than most whole searches.
    tiny_model_cells: usize = 5_000,
    /// Such a model gets them in a restart, after so many nodes.
    max_plain_nodes: u64 = 300,
    /// Whether a model with integer variables is presolved.
    presolves: bool = true,
    /// The share of the remaining time that it may take.
    presolve_share: f64 = 0.15,
    /// Its passes over the model.
    max_presolve_passes: usize = 20,
    /// A pass stalls if it removes no more than this share of the rows and columns.
    min_presolve_progress: f64 = 0.002,
    /// The share of its range that a new bound must take from a continuous variable.
    min_bound_progress: f64 = 0.05,
    /// Greater bounds of continuous variables would only cost the LP its accuracy.
    max_presolved_bound: f64 = 1e7,
    /// A column is substituted only if no coefficient of the equation is so many times its own.
    max_substitution_ratio: f64 = 1e3,
    /// The columns of one equation that are tried.
    max_substitution_candidates: usize = 5,
    /// Whether presolve probes.
    probes: bool = true,
    /// Probing may visit so many terms for each coefficient of the model, without a find.
    probing_work_per_entry: usize = 30,
    /// But no more than so many.
    max_probing_work: usize = 1_000_000,
    /// With finds, it may visit so many times as many.
    probing_allowances: usize = 10,
    /// The search restarts once this share of the integer columns can be fixed at the root.
    restart_share: f64 = 0.1,
    /// The share that it takes grows with the tree, and is past 1 after so many nodes.
    max_nodes_of_restart: f64 = 5e3,
    /// Restarts of one run.
    max_restarts: usize = 12,

    // Branching and diving.

    /// Observations in each direction before the pseudo-costs of a column are trusted.
    reliability: u32 = 6,
    /// One will do while strong branching has had more than this share of all iterations,
    strong_branching_share: f64 = 0.3,
    /// beyond so many.
    free_strong_iterations: f64 = 2e4,
    /// The weight of inferences and prunings beside the gains.
    tie_break_weight: f64 = 1e-4,
    /// Strong branching ends after so many candidates in a row that are no better.
    strong_branching_lookahead: usize = 6,
    /// Simplex iterations for each child in strong branching.
    strong_branching_iterations: usize = 30,
    /// The pseudo-cost before any has been observed.
    initial_pseudo_cost: f64 = 1e-3,
    /// A shorter distance to a whole number counts as this in a pseudo-cost.
    min_pseudo_cost_distance: f64 = 1e-3,
    /// A gain below this share of the mean counts as that in the product that scores a candidate.
    min_branching_gain: f64 = 1e-4,
    /// Gains are capped at the distance to the target, or at this if it is more.
    min_gain_cap: f64 = 1e-5,
    /// Nodes from the dive at the root to the next.
    dive_interval: u64 = 16,
    /// That interval grows by one for every so many nodes.
    dive_backoff: u64 = 8,
    /// Once there is an incumbent, dives get this share of all iterations.
    dive_share: f64 = 0.1,
    /// A dive may take so many iterations and as many as the search has had, or a tenth of those
    /// once there is an incumbent.
    free_dive_iterations: u64 = 2_000,
    /// Columns that one dive may round.
    max_dive_depth: usize = 400,
    /// In a dive, an objective this far above a multiple of its unit still counts as that multiple.
    dive_objective_tolerance: f64 = 1e-6,

    // Neighbourhoods.

    /// Iterations before the first is searched. Most models are solved by then.
    iterations_before_neighbourhoods: u64 = 10_000,
    /// The share of the integer columns that one must fix.
    min_fixed_share: f64 = 0.5,
    /// Nodes of its search.
    neighbourhood_nodes: u64 = 300,
    /// The share of the remaining time that it may take.
    neighbourhood_share: f64 = 0.1,
    /// Presolving it is taken to cost so many iterations.
    neighbourhood_overhead: u64 = 500,
    /// After a find, the tree gets this share of the search's iterations before the next.
    neighbourhood_pause: f64 = 0.25,
    /// That share grows by this factor with each search that finds nothing.
    neighbourhood_backoff: f64 = 2.0,

    // Propagation.

    /// Whether bounds are propagated at the nodes. Dives always propagate.
    propagates: bool = true,
    /// Rows that one pass may visit, since wide ranges can creep inwards for ever.
    propagation_steps: usize = 100,
    /// Further visits that a pass gets for each row that there is.
    propagation_steps_per_row: usize = 8,
    /// The longest chain of implied bounds. Writing it into the proof recurses as deep.
    max_implication_depth: usize = 200,
    /// Implied bounds stay below this, where floats hold whole numbers exactly.
    max_implied_bound: f64 = 1e12,
    /// A closed node yields a row for propagation if it needs no more than so many of its bounds.
    max_conflict_length: usize = 30,
    /// In a small model that is 5, and one more for every so many columns.
    columns_per_conflict_bound: usize = 10,
    /// Such rows that are propagated at a time.
    max_watched_conflicts: usize = 1_000,
    /// The terms of all such rows of a tree.
    max_conflict_terms: usize = 1_000_000,

    // Cuts.

    /// Whether cuts are separated at the root.
    separates: bool = true,
    /// The share of the remaining time that they may take.
    cutting_share: f64 = 0.4,
    /// Rounds of separation.
    max_cut_rounds: usize = 100,
    /// Cuts that one round may add.
    max_cuts_per_round: usize = 200,
    /// A round stalls if it closes no more than this share of the gap.
    min_round_gain: f64 = 5e-3,
    /// Separation ends after so many stalled rounds in a row, and a first try's for each unit of patience.
    max_stalled_rounds: usize = 7,
    /// The share by which a round stalls in a first try, which is all that most models need.
    min_quick_round_gain: f64 = 0.03,
    /// The stalled rounds that end a first try.
    max_quick_stalled_rounds: usize = 3,
    /// The rounds of a first try on a small model, where nodes cost less than cuts.
    max_quick_rounds: usize = 6,
    /// The search restarts with more patience for cuts if it has had so many nodes,
    max_quick_nodes: u64 = 1_000,
    /// or so many iterations,
    max_quick_iterations: u64 = 30_000,
    /// and less than this share of the tree is closed. The share grows with the root of its size.
    min_quick_progress: f64 = 0.3,
    /// It also restarts, with twice the patience, if the tree has closed less than this of the gap.
    stuck_share: f64 = 0.05,
    /// The greatest factor of that patience.
    max_patience: usize = 64,
    /// Cuts slow down every node, so they stay only if they close this share of the gap.
    min_total_cut_gain: f64 = 0.05,
    /// Or this share times the logarithm of the factor by which they enlarge the LP, if that is more.
    fill_cost: f64 = 0.3,
    /// Without an incumbent, the gap is taken to be this share of the objective.
    assumed_gap: f64 = 1e-2,
    /// A cut must lie this far beyond the LP solution.
    min_efficacy: f64 = 1e-4,
    /// The cosine of two cuts of one round stays below this.
    max_parallelism: f64 = 0.6,
    /// The coefficients that a cut may have in any model.
    max_cut_length: usize = 100,
    /// Those of a last cut from the sum of all rows,
    max_surrogate_length: usize = 10_000,
    /// which stays only if it closes this share of the gap.
    min_surrogate_gain: f64 = 0.2,
    /// A cut may have one more coefficient for every so many columns.
    columns_per_cut_entry: usize = 10,
    /// What is rounded must be this far from a whole number, or the multipliers would be huge.
    min_fractionality: f64 = 0.01,
    /// In a sum of a few rows the errors are smaller, and big-M rows leave such small fractions.
    min_mir_fraction: f64 = 1e-6,
    /// A greater right side has too few digits left for its fraction.
    max_rounded_rhs: f64 = 1e7,
    /// Rows in the sum from which a mixed-integer rounding (MIR) cut is made.
    max_aggregated_rows: usize = 50,
    /// A sum of more rows is rounded only once no column is left to cancel.
    max_rounded_rows: usize = 6,
    /// A zero-half cut must be violated by half of what this leaves of 1.
    max_zero_half_slack: f64 = 0.9,
    /// Cliques are sought among so many fractional literals, those nearest to 1.
    max_clique_literals: usize = 600,
    /// Their sum must be this far above 1.
    min_clique_violation: f64 = 0.02,
    /// Cliques that one round may add, besides the other cuts.
    max_cliques_per_round: usize = 50,
    /// The literals of a clique. Its proof grows with their square.
    max_clique_length: usize = 40,
    /// The terms that the probing for cliques may visit at one root.
    max_clique_work: usize = 5_000_000,
    /// Gomory cuts are dense, so they wait for a round that closes less than this share of the gap.
    gomory_round_gain: f64 = 0.03,
    /// Rows of the tableau that are rounded in such a round.
    max_gomory_rows: usize = 100,
    /// A row with one continuous variable and up to so many terms may serve as its bound.
    max_variable_bound_length: usize = 8,
    /// Longer rows take no part in such a sum.
    max_aggregated_length: usize = 500,
    /// Rows from which such a sum is started, in one round.
    max_aggregation_starts: usize = 1_000,
    /// Integer columns that are tried as divisors of such a sum, and for complementing.
    max_mir_candidates: usize = 12,
    /// A column this far from its bound is worth eliminating from such a sum, or dividing by.
    min_bound_distance: f64 = 1e-6,
    /// A row's slack is used as an integer only if its coefficients are below so many of its units.
    max_integer_slack_ratio: f64 = 1e5,
    /// What is left of a coefficient below this share of its parts has cancelled.
    cancellation_tolerance: f64 = 1e-10,
    /// A coefficient of a cut that is this near to a whole number, relatively, is that number.
    whole_coefficient_tolerance: f64 = 1e-9,
    /// The share of its violation that making its coefficients whole should cost a cut.
    cut_rounding_loss: f64 = 1e-4,
    /// Where they are rounded, the smallest of them becomes at least this.
    least_whole_coefficient: f64 = 1e3,
    /// The numbers of a cut are taken to be fractions if they have no greater denominator,
    max_short_denominator: f64 = 1e4,
    /// and are this near to those, relatively.
    short_fraction_tolerance: f64 = 1e-11,
    /// A cut is dropped if its safe form keeps less than this share of its violation.
    min_safe_violation: f64 = 0.5,
    /// The greatest whole coefficient of a cut.
    max_cut_coefficient: f64 = 1e10,
    /// A coefficient below this share of a cut's greatest would make the LP ill-conditioned.
    min_cut_coefficient: f64 = 1e-6,

    // The LP.

    /// How far an LP solution may be outside a row or a bound.
    primal_tolerance: f64 = 1e-9,
    /// How far a reduced cost may be on the wrong side of 0.
    dual_tolerance: f64 = 1e-9,
    /// Multipliers below this share of the greatest are rounding errors.
    multiplier_noise: f64 = 1e-12,
    /// Multipliers are rounded for the proof, by a share of themselves that is in this range.
    multiplier_rounding: RangeInclusive<f64> = 1e-9..=1e-3,
    /// The infeasibility that a Farkas proof may give up for shorter numbers, at its first try.
    farkas_rounding_loss: f64 = 1e-3,
    /// Scaled costs stay below this, where doubles still resolve the tolerances.
    max_scaled_cost: f64 = 1e7,
    /// Costs that cannot be scaled to whole numbers are centred on this.
    typical_scaled_cost: f64 = 1e3,
    /// With all coefficients in this range, Clp's own scaling only costs time.
    well_scaled: RangeInclusive<f64> = 0.02..=50.0,
    /// Iterations of Clp between two looks at the clock.
    clp_batch: usize = 5_000,
    /// An engine is taken to be cycling after so many iterations for each row and column.
    iterations_per_variable: usize = 100,
    /// With more rows Clp is quicker than our simplex method, which visits each in an iteration.
    max_own_simplex_rows: usize = 10_000,
    /// Our method's dual tolerance is wider by this share of the greatest cost.
    relative_dual_tolerance: f64 = 1e-13,
    /// It calls a program infeasible only for a greater violation than this.
    infeasibility_tolerance: f64 = 1e-7,
    /// It stops this far above the target, relatively, which leaves room to round the duals.
    cutoff_margin: f64 = 1e-6,
    /// The times that it may go from the dual method to the primal one in a solve.
    max_simplex_rounds: usize = 5,
    /// Pivots after which the basis is factored afresh.
    refactor_interval: usize = 100,
    /// Factoring is taken to cost as much as so many passes over the factors.
    refactor_cost: usize = 40,
    /// Entries of the tableau below this are rounding errors.
    zero_tolerance: f64 = 1e-13,
    /// The least pivot of an iteration.
    pivot_tolerance: f64 = 1e-8,
    /// A pivot from its row and from its column may differ by this share before factoring afresh.
    pivot_error: f64 = 1e-7,
    /// The least pivot in factoring a basis.
    singular_tolerance: f64 = 1e-10,
    /// A pivot is at least this share of the greatest candidate.
    markowitz_threshold: f64 = 0.1,
    /// Degenerate iterations in a row, after which the costs are perturbed.
    max_degenerate_iterations: usize = 10,
    /// The size of that perturbation, relative to the costs.
    perturbation: f64 = 1e-7,
}

impl Default for Parameters {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Parameters {
    /// Whether a model has at most [`Parameters::small_model_cells`].
    pub fn is_small(&self, model: &Model) -> bool {
        model.rows().len() * model.variables().len() <= self.small_model_cells
    }

    /// About how long it takes to pass on and check so many bytes of a proof.
    pub fn checking_time(&self, bytes: u64) -> Duration {
        Duration::from_secs_f64(bytes as f64 / self.checked_bytes_per_second)
    }
}
