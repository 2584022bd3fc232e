from .search_portable import choose_lags as choose_lags
from .search_portable import gap_paths as gap_paths
from .search_portable import refit_windows as refit_windows
from .search_portable import replicate_autoregression as replicate_autoregression
from .search_portable import replicate_gaps as replicate_gaps
from .search_portable import series_paths as series_paths
