"""The content of a certificate, independent of its file format."""
