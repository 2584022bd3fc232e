"""The least-squares surface of a smooth transition, and its recursion."""
