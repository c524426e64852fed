"""The rival explanations of the paper's lead.

Each module has a `TITLE`, what it `PREDICTS`, and `weigh(evidence)`, which returns the sentences
on what was measured and the conclusion that they allow.
"""
