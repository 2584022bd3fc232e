from .search_portable import refit_windows as refit_windows
from .search_portable import replicate_autoregression as replicate_autoregression
from .search_portable import replicate_gaps as replicate_gaps
