"""Text files and workbooks as rows of cells, and what the cells hold."""
