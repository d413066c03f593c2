"""Which take, which section and when the fill starts. No audio."""
