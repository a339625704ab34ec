"""How well next-port models of order 0 to 3 predict held-out calls."""

from jaxship.markov.result import MarkovValidation
from jaxship.markov.validation import validate_markov

__all__ = ["MarkovValidation", "validate_markov"]
