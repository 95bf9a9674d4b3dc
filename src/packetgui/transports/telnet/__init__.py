"""This package carries links over TCP to a node or a mailbox, with one connection for each link."""
