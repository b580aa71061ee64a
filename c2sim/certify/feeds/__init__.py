"""The feed-handler suite: its steps, its taps and its questions."""
