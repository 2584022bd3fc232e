"""A folder for each family: its equations, null models, simulators and summary lines."""
