"""The papers' tables and applications, recomputed. Run ``python -m replication --help``."""
