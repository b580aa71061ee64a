"""A benchmark's results: as tables, as JSON, as a page, and beside another run's."""
