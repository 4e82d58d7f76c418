"""The paper's experiments: its test problems by both methods, and the tuning of NSGA-II."""
