"""What all models share: input, formulas, estimation, results and post-estimation."""
