"""Joins a simulated generator to a sound source and to the receiver, as cables would."""
