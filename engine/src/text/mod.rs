//! Reading and writing systems.
