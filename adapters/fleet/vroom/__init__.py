"""Problems in VROOM's JSON.

`document` finds one, `records` checks its keys, `travel` gives its matrices, `problem` states it as
a fleet, and `job` solves that. `answer` holds what its answer has beyond any other fleet's.
"""
