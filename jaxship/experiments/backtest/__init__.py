"""Score the model on disruptions that really happened, beside two naive forecasts."""
