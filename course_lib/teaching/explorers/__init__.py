"""The explorers, one module a lesson. Each function returns a widget to show in a cell."""
