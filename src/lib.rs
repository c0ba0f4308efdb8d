//! cdnopt
