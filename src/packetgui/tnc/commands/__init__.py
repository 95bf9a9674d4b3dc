"""This package holds the TNC's commands: one table, and the handlers that its rows name.

Their texts are part of the protocol, and are never translated.
"""
