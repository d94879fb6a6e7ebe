//! The cascade of a given paraunitary bank.
