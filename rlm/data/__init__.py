"""What was recorded: values, dates, gaps and grid, settled once for `estimate` and `fit`."""
