"""The engine on a GPU: `python -m experiments.gpu`."""
