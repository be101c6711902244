"""What a certificate says, whatever its file format."""
