"""`jaxship serve`: the what-if page and its JSON API. It needs the `serve` extra."""
