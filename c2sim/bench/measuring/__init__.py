"""Plans a run, takes its turns and sums them up."""
