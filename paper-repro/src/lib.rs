//! The experiments, simulator and ledger of claims of cdnopt.
