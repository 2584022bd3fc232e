# Everything that is built once for each instruction set.

include "search.pxi"
include "shocks.pxi"
include "lag_choice.pxi"
include "fixed.pxi"
include "autoregression.pxi"
include "gaps.pxi"
