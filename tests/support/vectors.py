FRAME = bytes.fromhex("86a240404040e0 88986282828261 03f0 4869")
"""A UI frame from DL1AAA to CQ, as TheFirmware 2.7b sends it."""
