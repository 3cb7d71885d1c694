"""What every layer needs: errors, limits, progress, files and long integers as text."""
