"""The problem: instances, plans, their files, and the rules that a plan must obey."""
