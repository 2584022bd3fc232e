# Everything that is built once for each instruction set.

include "core/search.pxi"
include "core/sorting.pxi"
include "core/sandwich.pxi"
include "samples/records.pxi"
include "samples/shocks.pxi"
include "samples/lag_choice.pxi"
include "samples/dickey_fuller.pxi"
include "samples/fixed.pxi"
include "samples/autoregression.pxi"
include "samples/gaps.pxi"
include "samples/given.pxi"
