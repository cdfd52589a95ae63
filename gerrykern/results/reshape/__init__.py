"""Step 2: from a file's sheets to one flat table, by their structure. `flat.py` has the order."""
