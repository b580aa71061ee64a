"""Results, in the terminal and in reports."""
