"""Price protections (Rule 6.14(a) and (c)(1))."""
