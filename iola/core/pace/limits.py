"""The walks that Iola follows."""

SLOWEST_PACE, FASTEST_PACE = 40.0, 220.0
"""Steps a minute: from a patient's shuffle to a sprint."""
LONGEST_STRIDE_S = 3.5
"""A stride at the slowest pace, with room for its scatter. A longer one holds a stop."""
BOUNCE_S = 0.12
"""No two steps are this close: the second is an echo, a held key or a repeated message."""
