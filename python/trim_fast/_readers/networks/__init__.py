"""Networks: a format reads Edges as they are listed, which `load` makes into a simple Graph."""
