"""What trades here: classes, series and their price increments (Rules 6.2 to 6.4)."""
