"""This package simulates the practice frequency, whose stations are real TNC instances. It does no I/O."""

MAILBOX_CALL = "MAIL"
