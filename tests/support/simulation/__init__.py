"""Random firms, faults and crashes against a whole venue. The firms are the oracle."""
