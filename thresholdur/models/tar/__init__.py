"""General threshold autoregressions and band models."""
