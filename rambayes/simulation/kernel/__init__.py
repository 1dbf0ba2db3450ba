"""The compiled event loop.

Time is counted in whole ticks, so ties are exact and sums do not drift. Events at one instant come
in this order: deliveries of spares, failures that are found, ends of repairs, failures, the
assignment of crews, and then the change of mission. Within each kind they come in the order of
the units' table.

Here a unit is one copy of a row. One replication is the whole fleet, and a single ship is a fleet
of one. Each ship has a clock of its own; `shore` says how they keep in step.
"""
