"""The import path that release 0.1.0 gave `jaxship.markov`."""

from jaxship.markov import MarkovValidation, validate_markov

__all__ = ["MarkovValidation", "validate_markov"]
