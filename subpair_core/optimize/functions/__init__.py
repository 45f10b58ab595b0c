"""What is maximised: coverage and its matrices, oracles and tables of pairs."""
