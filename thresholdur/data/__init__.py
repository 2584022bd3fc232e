"""The one door for input: row labels, values, formulas, and the Sample they become."""
