"""Step 4: choose a sheet's rows, and read their cells as candidates."""
