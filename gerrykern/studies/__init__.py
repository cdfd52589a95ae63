"""The paper's results, computed again and set beside its figures."""
