"""`jaxship serve`: the what-if page and its JSON API. All but this module need the `serve` extra."""
