"""The quick paths. Nobody needs them to understand a result."""
