"""Tables of text from any file, notes on how they were read, and joins between them."""
