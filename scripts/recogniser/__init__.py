"""Trains the network that reads scans: `python3 -m recogniser.train`, from the scripts folder."""
