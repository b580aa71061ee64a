"""An order port's messages in both directions, read for what they mean."""
