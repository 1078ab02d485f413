"""The formats of networks, one a module. Each decorates its `read` with NetworkFormat."""
