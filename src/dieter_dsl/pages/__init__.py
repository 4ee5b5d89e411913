"""The pieces that a report is made of, and what a model's field may add to one."""
