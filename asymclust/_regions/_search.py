"""The search for many valid regions: grow them once, then grow small groups of them again.

To *grow* is Coombes and Bond's method, kept to borders. Every unit starts as a region. The least
valid region is dissolved, and each of its units joins the adjacent region that pulls it most, until
all are valid. Then the regions *settle*: single units cross a border if that makes an invalid
region more valid, or if they are pulled more from the other side. A unit only joins a region that
it touches, and only leaves one that stays connected, so every region is always in one piece.

A group of adjacent regions is grown again in a perturbed order, and also settles when it has one
region more than before, which may make that one valid. The result is kept if it has as many regions
and more cohesion. It is also kept if it has more regions and less cohesion, as long as the
country's cohesion stays at or above that of the first growth.

A region is known by its *seat*: the unit that it started from, which leaves only if it is
dissolved.
"""

from typing import NamedTuple

import numpy as np

from asymclust._regions._country import Country
from asymclust._regions._rule import Rule
from asymclust._runtime import Array, Progress, Sparse, Workers, kernel

#: Validities and cohesions that are this close count as equal.
_ROUNDING = 1e-13
#: In a group, each region's turn to be dissolved is set by its validity less up to this share.
_NOISE = 0.5
_MAX_SWEEPS = 3
#: Among so few units, cohesion is mostly a matter of how few stand alone, and sets no floor.
_FEW_UNITS = 30
#: A unit stays where it is if a way around it does not show among this many others.
_MAX_DETOUR = 30
#: A growth is hurried once it has moved each link this many times. Most move it a few times.
_PATIENCE = 64

# The columns of the arrays below.
_RESIDENTS, _JOBS, _INSIDE = range(3)
_SENT, _GOT = range(2)
_STAMP, _RANDOM, _LAST_SEAT = range(3)


class _Lists(NamedTuple):
    """Each unit's links. Those within the group come first, from its `start` to its `stop`."""

    start: Array
    stop: Array
    other: Array
    #: What the unit sends to the other, and gets from it.
    flows: Array

    @classmethod
    def of(cls, matrix: Sparse) -> "_Lists":
        both = matrix + 1j * matrix.T  # one pattern for the two directions
        start, flows = both.indptr.astype(np.int64), both.data.view(np.float64).reshape(-1, 2)
        return cls(start, start[1:].copy(), both.indices.astype(np.int64), flows)


class _State(NamedTuple):
    rule: Rule
    #: The residents, the jobs and those who stay inside: of each unit, and of each growing region.
    units: Array
    totals: Array
    #: What the unit at hand sends to and gets from each region that it is in or touches.
    exchange: Array
    #: Each unit's region as the group grows, and -1 outside the group.
    label: Array
    #: Each unit's region in the best result so far, and its pull there. Their sum is the cohesion.
    best_label: Array
    best_pull: Array
    #: The units of the group, and the place of each unit among them.
    group: Array
    place: Array
    #: A key for each place, and a tournament for the lowest. The units of a dissolved region come
    #: first, with minus their pull. The seats of invalid regions have positive keys, all else inf.
    keys: Array
    winners: Array
    #: What a walk along borders has found, and the stamp of the last walk that saw each unit.
    found: Array
    seen: Array
    counters: Array


def find_regions(country: Country, rule: Rule, n_rounds: int | None, workers: Workers) -> Array:
    """The seat of each unit's region. A round regrows groups with three times all the links."""
    n = len(country.units)
    n_rounds = max(min(2 * n, 80_000 // n), 6) if n_rounds is None else int(n_rounds)
    state = _State(
        rule,
        units=np.column_stack([country.residents, country.jobs, country.stay]),
        totals=np.zeros((n, 3)),
        exchange=np.zeros((n, 2)),
        label=np.full(n, -1),
        best_label=np.full(n, -1),
        best_pull=np.zeros(n),
        group=np.arange(n),
        place=np.arange(n),
        keys=np.zeros(n),
        winners=np.zeros(2 * n, np.int64),
        found=np.zeros(n, np.int64),
        seen=np.zeros(n, np.int64),
        counters=np.array([0, 1, 0]),
    )
    links, borders = _Lists.of(country.flows), _Lists.of(country.borders)
    work = (1 + 3 * n_rounds) * (n + len(links.other))
    # Each round is a pass over the units, so only few units with few rounds are a small job.
    search = _search.for_size(n * (1 + n_rounds), 4 * work)
    workers.watch(search, state, links, borders, work, total=work, label="Growing regions")
    return state.best_label


@kernel
def _search(s: _State, links: _Lists, borders: _Lists, work: int, progress: Progress) -> None:
    """Grow the whole country, and then groups, until they have had `work` units and links."""
    size, n_before = len(s.group), 0
    surplus = 0.0 if size > _FEW_UNITS else np.inf  # the cohesion that more regions may cost
    while progress.done[0] < work and not progress.stop[0]:
        if progress.done[0]:
            size, n_before = _gather(s, borders)
        group, n_links = s.group[:size], 0
        for place, unit in enumerate(group):
            s.label[unit], s.place[unit] = unit, place
        for unit in group:
            _list_group_first(links, s.label, unit)
            _list_group_first(borders, s.label, unit)
            n_links += 1 + links.start[unit + 1] - links.start[unit]
        n_after = _grow(s, links, borders, group, n_before, _PATIENCE * n_links)
        progress.done[0] += n_links
        if n_after >= n_before:
            gain, pulls = 0.0, s.keys
            for place, unit in enumerate(group):
                _take_up(s, links, borders, unit)
                pulls[place] = _pull(s, unit, s.label[unit])
                gain += pulls[place] - s.best_pull[unit]
            if gain > _ROUNDING or (n_after > n_before and surplus + gain >= 0):
                surplus += gain if n_before else 0
                for place, unit in enumerate(group):
                    s.best_label[unit], s.best_pull[unit] = s.label[unit], pulls[place]
        for unit in group:
            s.label[unit] = -1


def _gather(s: _State, borders: _Lists) -> tuple[int, int]:
    """Group the next region with one to three random neighbours. Count the units and regions."""
    seat = (s.counters[_LAST_SEAT] + 1) % len(s.label)
    while s.best_label[seat] != seat:
        seat = (seat + 1) % len(s.label)
    s.counters[_LAST_SEAT] = seat
    s.counters[_STAMP] += 1
    wanted = 2 + int(3 * _random(s))
    head = size = n_regions = n_neighbours = 0
    while True:
        s.group[size] = s.label[seat] = seat
        size, n_regions = size + 1, n_regions + 1
        while head < size:
            unit, head = s.group[head], head + 1
            for link in range(borders.start[unit], borders.start[unit + 1]):
                other = borders.other[link]
                region = s.best_label[other]
                if region == seat and s.label[other] < 0:
                    s.group[size] = s.label[other] = other
                    size += 1
                elif s.label[region] < 0 and s.seen[region] != s.counters[_STAMP]:
                    s.found[n_neighbours], s.seen[region] = region, s.counters[_STAMP]
                    n_neighbours += 1
        if n_regions == wanted or not n_neighbours:
            return size, n_regions
        pick, n_neighbours = int(_random(s) * n_neighbours), n_neighbours - 1
        seat, s.found[pick] = s.found[pick], s.found[n_neighbours]


def _list_group_first(lists: _Lists, label: Array, unit: int) -> None:
    front, other, flows = lists.start[unit], lists.other, lists.flows
    for link in range(front, lists.start[unit + 1]):
        if label[other[link]] >= 0:
            other[front], other[link] = other[link], other[front]
            for side in range(2):
                flows[front, side], flows[link, side] = flows[link, side], flows[front, side]
            front += 1
    lists.stop[unit] = front


def _grow(
    s: _State, links: _Lists, borders: _Lists, group: Array, n_before: int, patience: int
) -> int:
    """Count the valid regions that the group grows into, or give up below `n_before`."""
    size, noise = len(group), _NOISE if n_before else 0.0
    for place, unit in enumerate(group):
        for column in range(3):
            s.totals[unit, column] = s.units[unit, column]
        s.winners[size + place] = place
    n_regions, last_settled = size, size + 1
    _queue_regions(s, group, noise)
    while n_regions >= n_before:
        place = s.winners[1]
        unit, key = group[place], s.keys[place]
        is_near_end = key == np.inf or (key >= 1 and n_regions <= n_before + 1)
        if is_near_end and n_regions < last_settled:
            _settle(s, links, borders, group)
            _queue_regions(s, group, noise)
            last_settled = n_regions
            continue
        if key == np.inf:
            break
        _set_key(s, size, place, np.inf)
        home = s.label[unit]
        waiting = s.found[: _walk(s, borders, unit, size, size) if key > 0 else 1]
        if patience < 0 and key >= 1:
            _dissolve_neighbours(s, borders, size, waiting, key)
            continue
        if len(waiting) == 1:  # a unit whose turn it is, or a region of one
            waiting = borders.other[borders.start[unit] : borders.stop[unit]]
            region = _most_pulling(s, links, borders, unit)[0]
            _move(s, unit, region)
            if region != home:
                _set_key(s, size, s.place[region], _turn(s, region, noise))
                n_regions -= unit == home
            patience -= 1 + links.stop[unit] - links.start[unit]
        for other in waiting:
            if s.label[other] == home and s.keys[s.place[other]] == np.inf:
                region, pull = _most_pulling(s, links, borders, other)
                if region != home:
                    _set_key(s, size, s.place[other], -pull)
    return n_regions


def _dissolve_neighbours(s: _State, borders: _Lists, size: int, members: Array, key: float) -> None:
    """Queue some of a region's neighbours ahead of it, so that it grows by an eighth or so.

    A hub that needs many small neighbours would otherwise be dissolved into each of them in turn,
    which takes quadratic time.
    """
    seat, n_left = members[0], 1 + len(members) // 8
    for unit in members:
        for other in borders.other[borders.start[unit] : borders.stop[unit]]:
            place = s.place[s.label[other]]
            if n_left and s.label[other] != seat and s.keys[place] >= 1:
                _set_key(s, size, place, 0.5)
                _set_key(s, size, s.place[seat], key)
                n_left -= 1


def _most_pulling(s: _State, links: _Lists, borders: _Lists, unit: int) -> tuple[int, float]:
    """The other region that touches the unit and pulls it most; its own if none touches it."""
    _take_up(s, links, borders, unit)
    best, most = s.label[unit], -1.0
    for other in borders.other[borders.start[unit] : borders.stop[unit]]:
        region = s.label[other]
        if region != s.label[unit] and region != best:
            pull = _pull(s, unit, region)
            if pull > most:
                best, most = region, pull
    return best, most


def _settle(s: _State, links: _Lists, borders: _Lists, group: Array) -> None:
    """Move single units: for more validity, and else for more pull."""
    for _ in range(_MAX_SWEEPS):
        n_moves = 0
        for unit in group:
            home, n_at_home = s.label[unit], 0
            neighbours = borders.other[borders.start[unit] : borders.stop[unit]]
            for other in neighbours:
                n_at_home += s.label[other] == home
            if unit == home or n_at_home == len(neighbours):
                continue
            _take_up(s, links, borders, unit)
            best, most_gain, most_pull = home, 0.0, _pull(s, unit, home)
            by_leaving = _validity(s, home, unit, -1.0) - _validity(s, home, unit, 0.0)
            for other in neighbours:
                region = s.label[other]
                if region != home and region != best:
                    gain = _validity(s, region, unit, 1.0) - _validity(s, region, unit, 0.0)
                    gain, pull = gain + by_leaving, _pull(s, unit, region)
                    if gain > most_gain or (gain == most_gain and pull > most_pull):
                        best, most_gain, most_pull = region, gain, pull
            if best != home and _can_leave(s, borders, unit, n_at_home):
                _move(s, unit, best)
                n_moves += 1
        if not n_moves:
            return


def _can_leave(s: _State, borders: _Lists, unit: int, n_at_home: int) -> bool:
    """Whether the unit's neighbours in its region reach each other without it."""
    home, first = s.label[unit], unit
    for other in borders.other[borders.start[unit] : borders.stop[unit]]:
        if s.label[other] == home:
            first, s.seen[other] = other, -1 - s.counters[_STAMP]
    s.label[unit] = -1
    is_whole = n_at_home == 1 or not _walk(s, borders, first, n_at_home - 1, _MAX_DETOUR)
    s.label[unit] = home
    s.counters[_STAMP] += 1
    return is_whole


def _walk(s: _State, borders: _Lists, first: int, n_wanted: int, max_steps: int) -> int:
    """List and count the units of a region, from `first` on; 0 once `n_wanted` have been found.

    The wanted units are those that the caller has marked with minus the next stamp.
    """
    s.counters[_STAMP] += 1
    stamp, region = s.counters[_STAMP], s.label[first]
    s.found[0], s.seen[first], count, head = first, stamp, 1, 0
    while head < min(count, max_steps):
        unit, head = s.found[head], head + 1
        for other in borders.other[borders.start[unit] : borders.stop[unit]]:
            if s.label[other] == region and s.seen[other] != stamp:
                n_wanted -= s.seen[other] == -stamp
                if not n_wanted:
                    return 0
                s.found[count], s.seen[other] = other, stamp
                count += 1
    return count


def _take_up(s: _State, links: _Lists, borders: _Lists, unit: int) -> None:
    """Make it the unit at hand: add up its `exchange`."""
    s.exchange[s.label[unit], _SENT] = s.exchange[s.label[unit], _GOT] = 0
    for other in borders.other[borders.start[unit] : borders.stop[unit]]:
        s.exchange[s.label[other], _SENT] = s.exchange[s.label[other], _GOT] = 0
    for link in range(links.start[unit], links.stop[unit]):
        region = s.label[links.other[link]]
        s.exchange[region, _SENT] += links.flows[link, _SENT]
        s.exchange[region, _GOT] += links.flows[link, _GOT]


def _move(s: _State, unit: int, region: int) -> None:
    for changed, sign in ((s.label[unit], -1.0), (region, 1.0)):
        for column, total in enumerate(_totals(s, changed, unit, sign)):
            s.totals[changed, column] = total
    s.label[unit] = region


def _totals(s: _State, region: int, unit: int, sign: float) -> tuple[float, float, float]:
    """A region's totals if the unit at hand joined it (a sign of 1), left it (-1) or neither."""
    inside = s.units[unit, _INSIDE] + s.exchange[region, _SENT] + s.exchange[region, _GOT]
    return (
        s.totals[region, _RESIDENTS] + sign * s.units[unit, _RESIDENTS],
        s.totals[region, _JOBS] + sign * s.units[unit, _JOBS],
        s.totals[region, _INSIDE] + sign * inside,
    )


def _pull(s: _State, unit: int, region: int) -> float:
    """The interaction index between the unit at hand and the rest of a region."""
    residents, jobs, _ = _totals(s, region, unit, -1.0 if s.label[unit] == region else 0.0)
    sent, got, pull = s.exchange[region, _SENT], s.exchange[region, _GOT], 0.0
    if sent:
        pull += (sent / s.units[unit, _RESIDENTS]) * (sent / max(jobs, sent))
    if got:
        pull += (got / s.units[unit, _JOBS]) * (got / max(residents, got))
    return pull


def _validity(s: _State, region: int, unit: int, sign: float) -> float:
    """`Rule.validity` of `_totals`, but at most 1, and falling to 0 with sizes under the least."""
    min_size, min_containment, target_size, target_containment = s.rule
    size, jobs, inside = _totals(s, region, unit, sign)
    if min(size, inside) <= 0:
        return 0.0
    validity = min(inside / max(size, jobs), target_containment) / min_containment
    ratio = min_containment / target_containment
    if size < min_size:
        validity *= ratio * size / min_size
    elif size < target_size:
        validity *= 1 - (1 - ratio) * (target_size - size) / (target_size - min_size)
    return 1.0 if validity >= 1 - _ROUNDING else validity


def _turn(s: _State, region: int, noise: float) -> float:
    """A region's key: from 1 to 2 if it is invalid, and inf if it is valid."""
    validity = _validity(s, region, region, 0.0)
    return np.inf if validity == 1 else 1 + validity * (1 - noise * _random(s))


def _queue_regions(s: _State, group: Array, noise: float) -> None:
    for place, unit in enumerate(group):
        s.keys[place] = _turn(s, unit, noise) if s.label[unit] == unit else np.inf
    for match in range(len(group) - 1, 0, -1):
        _play(s, match)


def _set_key(s: _State, size: int, place: int, key: float) -> None:
    s.keys[place], match = key, (size + place) // 2
    while match:
        _play(s, match)
        match //= 2


def _play(s: _State, match: int) -> None:
    left, right = s.winners[2 * match], s.winners[2 * match + 1]
    s.winners[match] = left if s.keys[left] <= s.keys[right] else right


def _random(s: _State) -> float:
    """The next number of Park and Miller's generator, which is the same on every machine."""
    s.counters[_RANDOM] = s.counters[_RANDOM] * 48_271 % 2_147_483_647
    return s.counters[_RANDOM] / 2_147_483_647
