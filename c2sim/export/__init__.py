"""`c2sim export`: what a journal holds, in forms that other tools read."""
