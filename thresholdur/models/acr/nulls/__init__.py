"""The models that each conditional root model nests, and bootstraps from them."""
