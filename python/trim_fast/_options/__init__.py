"""Each setting and reading option, declared once."""
