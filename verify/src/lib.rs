//! The checkers of cdnopt: solutions, certificates, audits and hunts.
