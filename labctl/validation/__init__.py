"""Software validation of the installed copy: the evidence that ISO/IEC 17025 7.11 asks for."""
