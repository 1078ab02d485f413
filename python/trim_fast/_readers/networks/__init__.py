"""Networks: a format reads Edges, which `load` makes into a simple graph."""
