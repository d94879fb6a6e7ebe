//! The JSON Schema of a spec.

pub fn json() -> String {
    "{}".into()
}
