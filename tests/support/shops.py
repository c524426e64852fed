from opp.formats.shops.layouts import read_shop
from opp.formats.shops.splitting import split_shops


def parse_shop(text, name, format=None):
    (shop,) = split_shops(text)
    return read_shop(shop, name, format, fjs=False, warn=lambda _: None)
