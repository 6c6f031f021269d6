"""The figures, one module a lesson. Each function returns a matplotlib Figure."""
