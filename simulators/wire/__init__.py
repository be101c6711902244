"""The protocol of each simulated instrument. It takes bytes and a time, and gives timed bytes."""
