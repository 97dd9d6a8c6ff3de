"""The public functions, one for each command. `eosfit` itself offers them all."""
