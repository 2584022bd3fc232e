from .._types import FloatArray, IndexArray

def largest_forms(
    errors: FloatArray,
    switching: FloatArray,
    order: IndexArray,
    places: IndexArray,
    factors: FloatArray,
) -> tuple[FloatArray, IndexArray]: ...
def best_partitions(
    squares: FloatArray, products: FloatArray, edges: IndexArray, min_rows: int, most: int
) -> tuple[FloatArray, IndexArray]: ...
