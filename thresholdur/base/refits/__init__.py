"""A fitted model on other rows: new data, and the windows of a forecast comparison."""
