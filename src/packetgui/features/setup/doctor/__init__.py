"""The doctor says what is wrong with this computer or its devices, and how to fix it.

It never transmits. Left to itself it opens no serial port, no PTT and no sound output, and writes no byte to
any device. It speaks only to a device that the operator picks: see `devices`.
"""
