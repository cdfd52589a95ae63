"""Step 6: hold what was read against the file's own figures, and look for doubts."""
