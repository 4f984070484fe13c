"""One module a paper, and the flow they share."""
