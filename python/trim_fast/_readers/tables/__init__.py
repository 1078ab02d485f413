"""Tables: a format reads a Grid, which `load` turns the right way round and checks."""
