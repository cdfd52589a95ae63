"""Why an election got its verdict: what its page, its plots and the terminal all draw on."""
