"""What is done with finished logs: exporting, comparing and splicing them."""
