"""The solution methods. Each takes an instance and `Options`, and returns a result.

`catalog` lists the built-in methods, `registry` runs one under the checker, and `full`, `two_step`,
`printed`, `auto` and `file_order` hold their code. `cpo` and `cpsat` hold the constraint models,
under the same names for both engines. `search` holds the heuristics and bounds of `auto`, `stock`
allocates scarce stock, `own` supports a researcher's own function, and `common` holds what all of
them share.
"""
