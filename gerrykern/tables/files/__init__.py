"""Step 1: from bytes, workbooks and data frames to sheets of text. Knows no election rule."""
