"""Sets a certificate as PDF/A."""
