"""This feature sets up the sound modem and records its audio."""
