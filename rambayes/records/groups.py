"""A log in which one name stands for a group, and each end row says how many of it left."""

from dataclasses import replace

import numpy as np

from rambayes.records.log import CM, END, START, Log


def one_by_one(log: Log) -> Log:
    """The same events, with a system for each member of a group. All begin at the group's start.

    A failure goes to any member that was still observed, by lot. If they are alike, that is just
    how the failures fell, and no estimate of their common rate depends on it.
    """
    log, lots = log.in_order, np.random.default_rng(0)
    names: list[str] = []
    places, members, groups = [], [], []
    for group, (name, own, _, _) in enumerate(log.extents()):
        rows, member = np.arange(own.start, own.stop), np.zeros(own.stop - own.start, int)
        state, size = log.state[own], 1
        if (log.count[own][state == END] > 1).any():
            ends = np.repeat(rows[state == END], np.maximum(log.count[own][state == END], 1))
            failures = np.repeat(rows[state == CM], log.count[own][state == CM])
            starts, size = np.repeat(rows[state == START], len(ends)), len(ends)
            gone = np.searchsorted(log.start[ends], log.start[failures]).clip(max=size - 1)
            rows = np.concatenate((starts, ends, failures))
            member = np.concatenate(
                (np.arange(len(starts)), np.arange(size), lots.integers(gone, size))
            )
        places.append(rows)
        members.append(len(names) + member)
        names += [name] if size == 1 else [f"{name} #{i + 1}" for i in range(size)]
        groups += [group] * size
    system, events = np.concatenate(members), log.where(np.concatenate(places))
    is_member = np.bincount(groups)[events.system] > 1
    return replace(
        events,
        names=tuple(names),
        system=system,
        count=np.where(is_member, 1, events.count),
        spans=(log.spans[0][groups], log.spans[1][groups]),
    )
