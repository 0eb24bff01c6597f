"""One module for each command. What they share is in the folder above."""
