"""The formats of tables, one a module. Each decorates its `read` with TableFormat."""
