"""What labctl needs of the computer itself, on Windows, Linux and macOS."""
