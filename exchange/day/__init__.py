"""The trading day: the calendar, the bells, the opening and halts (Rules 6.1, 6.11, 6.32)."""
