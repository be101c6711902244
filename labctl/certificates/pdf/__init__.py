"""Typesets a certificate as PDF/A."""
