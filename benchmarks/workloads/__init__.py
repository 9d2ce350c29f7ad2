"""One module for each workload. Each yields rows of the comparison, or tables of its own."""
