"""Reads plans back, whether we or someone else wrote them."""

#: The version of a plan's JSON, which every writer states and every reader heeds.
FORMAT = 1
#: Of the extension in which a GPX file holds ids, as JSON.
GPX_NAMESPACE = "urn:tourwright:plan"
#: In VROOM's answer, the key for an id that is not an integer.
OWN_ID = "tourwright_id"
