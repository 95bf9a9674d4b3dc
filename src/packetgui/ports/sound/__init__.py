"""This package makes a radio port from a sound card, the modem and a PTT line."""
