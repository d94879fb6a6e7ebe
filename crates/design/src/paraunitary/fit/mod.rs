//! Paraunitary banks that come near a wanted response.
