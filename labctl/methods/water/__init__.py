"""What the procedures with pumped water share: the bench's layout, its preparation, and doses."""
