"""Fills Numba's cache on all cores. Else each process of the test run compiles it all itself."""

from concurrent.futures import ProcessPoolExecutor
from operator import call


def plain_search():
    from opp.methods.search import warm_up

    warm_up.warm_up()
    warm_up.warm_up_pick_times()
    warm_up.warm_up_fixed_sequences()


def floor_search():
    from opp.methods.search.constrained import warm_up

    warm_up.warm_up_search()


def hedging():
    from opp.methods.hedge.hedging import load_hedging

    for with_floor in (False, True):
        load_hedging(with_floor, lambda: None)


def decoders():
    from opp.methods.own.decoder import load_decoder
    from opp.methods.search.compiled import one_line_instance
    from opp.methods.search.constrained.warm_up import warm_up_free_lines

    load_decoder(one_line_instance(has_floor=True))
    for has_shifts in (False, True):
        load_decoder(one_line_instance(has_shifts=has_shifts))
        warm_up_free_lines(has_shifts)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        list(pool.map(call, (floor_search, plain_search, hedging, decoders)))
