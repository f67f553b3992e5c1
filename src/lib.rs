//! Part of kbp.
