"""A method takes an instance and `Options`, and gives a result.

`registry` runs one under the checker, and each other module here is one built-in method. `cpo` and
`cpsat` hold the constraint models, under the same names for both engines. `search` is the inside of
`auto`, `stock` shares out scarce stock, `own` serves a researcher's own function, and `common`
holds what all of them share.
"""
