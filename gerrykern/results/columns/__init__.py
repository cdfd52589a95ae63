"""Step 3: decide what each column of a sheet holds."""
