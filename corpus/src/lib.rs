//! The file readers, generators and named instances of cdnopt.
