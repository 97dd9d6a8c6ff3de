"""Each paper's printed figures beside ours. A paper is a module with ``claims(results) -> list[Claim]``.

``results`` maps the name of a shipped config to its `FitResult`.
"""

PAPERS = ("sarin_astina", "tsuji", "waxman", "herrmann")
