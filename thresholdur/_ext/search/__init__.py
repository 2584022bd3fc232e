"""The threshold search and its replications."""

from ..builds import load_build

fastest = load_build("search")
