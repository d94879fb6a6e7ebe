//! Paraunitary fitting against Tkacenko, Vouras and their co-authors.
