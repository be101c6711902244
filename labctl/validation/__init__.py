"""The evidence that ISO/IEC 17025 7.11 asks for, gathered on the installed copy."""
