"""Campaigns of methods × instances × seeds, and the paper's experiment as one of them."""
