"""This feature follows other stations' QSOs and draws the traffic on the frequency."""
