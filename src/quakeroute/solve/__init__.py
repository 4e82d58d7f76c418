"""From an instance to its front: the method, the ε jobs, `front.csv` and the plans."""
