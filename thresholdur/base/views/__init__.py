"""How results are shown. The functions here are bound as methods of the results' classes, whose
line of bases is kept short."""
