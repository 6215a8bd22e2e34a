"""Bounds on the buses and on the cost, from a linear programme whose columns are trips.

``network`` states one school's relaxed trips, and ``zones`` and ``crowds`` what they must visit.
``master`` chains trips into buses, and ``generation`` adds trips and zones in turn. ``pooling``
relaxes mixed loads.
"""
