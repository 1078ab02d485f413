"""What every layer uses: errors, safe text, atomic files and threads."""
