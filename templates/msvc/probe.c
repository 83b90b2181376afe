/* Shows in which words a compiler reports a header. */
#include "ws-probe.h"
