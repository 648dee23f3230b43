"""What is known about PSPLIB's instances, and what the paper printed."""
