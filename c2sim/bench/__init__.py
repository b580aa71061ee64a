"""The benchmark: the venue beside a bare echo server."""
