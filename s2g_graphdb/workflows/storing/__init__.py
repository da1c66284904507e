"""This package puts series into the store, moves them, checks them and upgrades them."""
