"""One front end for each instrument: bytes and a time in, timed bytes out."""
