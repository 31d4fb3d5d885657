"""What each strategy costs and breaks, on public data and on the paper's figures."""
