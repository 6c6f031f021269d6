"""From rain to river flow."""
