"""Port calls, legs or events as cleaned records. `records.read_records` is the way in."""
