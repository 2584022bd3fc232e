"""The laws that statistics have under the null: limits, and samples to draw."""
